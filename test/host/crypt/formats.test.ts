import fc from "fast-check";
import { expect, test } from "vitest";
import { decoded, encoded } from "../../../host/crypt/formats.js";
import { anyBytes, hex } from "../../support/bytes.js";
import { anyCuts, chunked, drain, outcome, sample } from "./support.js";

const read = async (format, text, cuts) =>
  outcome(await drain(decoded(chunked(Buffer.from(text), cuts), format, "in")));
const pairs = (data, before, between) => [...data].map((byte) => before + hex([byte])).join(between);
const base64 = (data) => Buffer.from(data).toString("base64");
const wrap = (text, width) => text.replace(new RegExp(`.{${width}}`, "g"), "$&\n");

const SPELLINGS = [
  ["hex", (data) => hex(data)],
  ["hex", (data) => `"0x${hex(data).toUpperCase()}"\n`],
  ["hex", (data) => `# Küche\n\n${wrap(hex(data), 60)} // the end`],
  ["hex", (data) => pairs(data, "", ":")],
  ["hex", (data) => pairs(data, "", "-")],
  ["hex", (data) => pairs(data, "\\x", "")],
  ["hex", (data) => `/* one {\n two */ ${pairs(data, "", " /* ab */ ")}`],
  ["hex", (data) => `#${" ab".repeat(data.length)}\n${hex(data)}`],
  ["hex", (data) => `unsigned char a_bin[] = {\n  ${pairs(data, "0x", ",\n  ")}\n};\nunsigned int a_bin_len = 9;\n`],
  ["hex", (data) => `const data =\n  new Uint8Array([${pairs(data, "0x", ", ")}]);`],
  ["base64", (data) => base64(data)],
  ["base64", (data) => Buffer.from(data).toString("base64url")],
  ["base64", (data) => `// a note\n# another\n${wrap(base64(data), 75)}\n\n`],
  ["base64", (data) => `-----BEGIN CERTIFICATE-----\n${wrap(base64(data), 64)}\n-----END CERTIFICATE-----\n`],
  ["base64", (data) => `"${wrap(base64(data), 64).replaceAll("\n", " ")}"`],
  ["base64", (data) => base64(data.subarray(0, 1)) + "\n" + base64(data.subarray(1))],
];

const SAVINGS = [
  (text) => text,
  (text) => "\ufeff" + text.replaceAll("\n", "\r\n"),
  (text) => text.replaceAll("\n", "\r"),
  (text) => Buffer.from("\ufeff" + text, "utf16le"),
  (text) => Buffer.from(text, "utf16le").swap16(),
];

test("every spelling, however it is saved and cut up, gives the same bytes", async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...SPELLINGS),
      fc.constantFrom(...SAVINGS),
      anyBytes(1, 120),
      anyCuts(),
      async ([format, spell], save, data, cuts) => {
        expect(await read(format, save(spell(data)), cuts)).toBe(hex(data));
      },
    ),
    { numRuns: 400 },
  );
});

test("lines too long to hold do too", async () => {
  const data = sample(20_000);
  await fc.assert(
    fc.asyncProperty(anyCuts(1000, 20_000), async (cuts) => {
      for (const [format, spell] of SPELLINGS) expect(await read(format, spell(data), cuts)).toBe(hex(data));
    }),
    { numRuns: 3 },
  );
});

test.for(["hex", "base64"])("an endless line of %s is passed on as it comes", async (format) => {
  let given = 0;
  async function* endless() {
    while (given++ < 100) yield Buffer.alloc(10_000, "a");
  }
  for await (const bytes of decoded(endless(), format, "in")) if (bytes.length) break;
  expect(given).toBeLessThan(4);
});

test.for([
  ["hex", "00\r\n11\r\n2g\r\n", /^in:3: .*not a hex digit/],
  ["hex", "00\n123\n", /^in:2: .*odd number/],
  ["hex", "{ 10, 20 }", /^in:1: .*decimal or hex/],
  ["hex", "{ 0x10,\n0x20\n", /^in:2: .*never closed/],
  ["hex", "{ 0x10 }\n{ 0x20 }", /^in:2: .*after the end/],
  ["hex", "ab\n{ 0x20 }", /^in:2: .*in the middle/],
  ["hex", "ab /* cd\nef", /never closed/],
  ["hex", "000000 48 65\n000002\n", /^in:1: .*offsets/],
  ["hex", "00000000: 6162  ab\n", /^in:1: .*offsets/],
  ["base64", "AAAA\nAA*A\n", /^in:2: .*not a base64 digit/],
  ["base64", "AAAAA\n", /^in:1: .*not whole/],
  ["base64", "AAAAAB==", /^in:1: .*not whole/],
  ["base64", "My readings\nAAAA", /^in:1: .*space inside/],
])("%s %j is refused with its line and cause", async ([format, text, message]) => {
  expect(await read(format, text, [1])).toMatch(message);
});

test("any text gives bytes or a placed error, the same however it is cut up", async () => {
  const anyText = fc.string({ unit: fc.constantFrom(...'aB0x=/*#{},"- \r\n\\é'), maxLength: 30 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("hex", "base64"), anyText, anyCuts(1, 5), async (format, text, cuts) => {
      const whole = await read(format, text);
      expect(whole).toMatch(/^([\da-f]*$|in:\d+: )/);
      expect(await read(format, text, cuts)).toBe(whole);
    }),
    { numRuns: 500 },
  );
});

test.for(["hex", "base64"])("%s is written in lines of 64", async (format) => {
  for (const data of [0, 1, 96, 100_001].map(sample)) {
    const { bytes } = await drain(encoded(chunked(data, [1000, 7]), format));
    expect(bytes.toString()).toBe(wrap(data.toString(format), 64).replace(/[^\n]$/, "$&\n"));
  }
});
