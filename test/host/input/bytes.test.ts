import fc from "fast-check";
import { execFileSync } from "node:child_process";
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { parseBytes } from "../../../host/input/bytes.js";
import { parseIv, parseKey } from "../../../host/input/key-text.js";
import { runScript } from "../../../sim/engines.js";
import { anyBytes, bytes, hex, K } from "../../support/bytes.js";
import { real } from "../../support/engines.js";
import { rounds, testWith, tool } from "../../support/needs.js";

function read(text, parse = parseBytes) {
  try {
    return hex(parse(text));
  } catch (error) {
    return error.message;
  }
}

/** Every byte, and many runs of those that mean something in a string, a comment or a list. */
const awkward = fc.array(fc.constantFrom(...Buffer.from(`\\'"#/*-:,; =x0a7[]{}().\n\0\x01\xe8`, "latin1")), {
  minLength: 1,
  maxLength: 20,
});
const SAMPLES = [
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
  ...fc.sample(
    fc.oneof(
      anyBytes(1, 40),
      awkward.map((list) => Uint8Array.from(list)),
    ),
    rounds(30, 200),
  ),
];

/** Each printing is read rightly, or refused for having two readings, which few have. */
function checkPrinted(printed) {
  const outcomes = printed.map(([data, text]) => ({ text, wanted: hex(data), got: read(text) }));
  const others = outcomes.filter(({ wanted, got }) => got !== wanted);
  expect(others.filter(({ got }) => !/could be/.test(got))).toEqual([]);
  expect(others.length).toBeLessThan(printed.length / 20);
}

testWith(tool("python3"))("what Python prints is read back", () => {
  const script = `import sys, json, array
for line in sys.stdin:
    b = bytes.fromhex(line)
    print(json.dumps([repr(b), repr(bytearray(b)), json.dumps(repr(b)), json.dumps(repr(bytearray(b))), f"data = {b}  # seen",
        json.dumps({"__type": str(type(b)), "repr": repr(b)}, indent=2), str(list(b)), repr(array.array("B", b)), b.hex(" "),
        str([hex(x) for x in b]), f"bytes.fromhex({b.hex()!r})", f"bytes({list(b)})"]))`;
  const lines = execFileSync("python3", ["-c", script], { input: SAMPLES.map(hex).join("\n"), maxBuffer: 1e8 });
  const printed = lines.toString().trim().split("\n");
  checkPrinted(SAMPLES.flatMap((data, at) => JSON.parse(printed[at]).map((text) => [data, text])));
});

testWith(real("espruino"))("what real Espruino prints is read back", async () => {
  const samples = SAMPLES.filter((data) => data.some((byte) => byte < 32 || byte > 126));
  // A string with no escape in it is taken for hex.
  const ways = "a; a.buffer; E.toJS(a); E.toJS(s); JSON.stringify(s); [].slice.call(a); '=' + E.toJS(s)".split("; ");
  const script = `function show(a){var s=E.toString(a);${ways.map((way) => `print("@@@");print(${way});`).join("")}}
${samples.map((data) => `show(new Uint8Array([${data}]));`).join("\n")}print("@@@")`;
  const printed = (await runScript("espruino", script)).split(/^@@@\r?\n/m).slice(1, -1);
  expect(printed).toHaveLength(samples.length * ways.length);
  checkPrinted(printed.map((text, at) => [samples[Math.floor(at / ways.length)], text]));
});

test("what Node, Arduino's Serial and ESPHome print is read back", () => {
  const short = (data) => [...data].map((byte) => byte.toString(16).toUpperCase());
  const ways = [
    (data) => inspect(data, { maxArrayLength: null }),
    (data) => inspect(Buffer.from(data.subarray(0, 50))) + "\n" + hex(data.subarray(50)).replace(/.+/, "# $&"),
    (data) => JSON.stringify(Buffer.from(data)),
    (data) => `${short(data).join(" ")} `,
    (data) => `12:30:01.250 -> Ciphertext: ${short(data).join(" ")}\r\n`,
    (data) =>
      short(data)
        .map((byte) => `12:30:01.250 -> ${byte}\r\n`)
        .join(""),
    (data) =>
      short(data)
        .map((byte) => `0x${byte}, `)
        .join(""),
    (data) =>
      `\x1b[0;36m[12:30:01][D][ble:042]: Data: ${hex(data).toUpperCase().match(/../g).join(".")} (${data.length})\x1b[0m`,
    (data) => `byte[] data = {${[...new Int8Array(data)].join(", ")}};`,
  ];
  const samples = SAMPLES.filter(({ length }) => length > 3 && length <= 50);
  checkPrinted(samples.flatMap((data) => ways.map((way) => [data, way(data)])));
});

test.for([
  [String.raw`'\x95-\xe8'`, "952de8"],
  [String.raw`"\x01 \x02,\x03#\x04//\x05/*"`, "0120022c0323042f2f052f2a"],
  [String.raw`\x95-\xe8\xa2#\xf4`, "952de8a223f4"],
  [String.raw`=\x95:\xe8\xa2`, "3d953ae8a2"],
  [String.raw`\x40 \x01 \x5a`, "40015a"],
  [String.raw`\x40015a`, "40015a"],
  [String.raw`Data: \x01\x02 # two`, "0102"],
  [`const char key[] = "\\x01\\x02"\n  "\\x03-";`, "0102032d"],
  [`(b'\\x01a'\n b'bc')`, "01616263"],
  [String.raw`b'@\\x01Z\\x02f'`, "40015a0266"],
  ["dec: 10 20", "0a14"],
  ["hex: [10, 20]", "1020"],
  ["(64, 1, 200)", "4001c8"],
  ["[40, 01, 5a]", "40015a"],
  ["64,1,200", "4001c8"],
  ["10 20 30", "102030"],
  ["10:20:30 40:50:60", "102030405060"],
  ["static const uint8_t __attribute__((aligned(4))) KEY[2] PROGMEM = {0x01, 0x02};", "0102"],
  ["std::array<uint8_t, 2> key{0x01, 0x02};", "0102"],
  ["let key: [u8; 2] = [0x01, 0x02];", "0102"],
  ["key := []byte{0x01, 0x02}", "0102"],
  ["aes.setKey(&context, {0x01, 0x02});", "0102"],
  ["uint8_t key[2] = {10, 20};", "0a14"],
  ["=new Uint8Array(2).buffer", "0000"],
  ['E.toUint8Array(atob("AQI="))', "0102"],
  ['{"iv": "0102"}', "0102"],
  ["2030-01-01T10:00:00Z\t0102", "0102"],
  ["I (312) AES: 01 02\nI (313) AES: 03 04", "01020304"],
])("%j is %s", ([text, expected]) => expect(read(text)).toBe(expected));

test.for([
  ["[10, 20, 30]", /decimal or hex; write dec: or hex:/],
  ["10 2 30", /decimal or hex/],
  ["b'0102'", /4 characters, or 2 bytes.*take away its b/],
  [String.raw`\x95-\xe8`, /bytes, or only separators.*in quotes/],
  [String.raw`\x95\xa2 \xe8`, /bytes, or only separators/],
  [String.raw`'\x95\xe`.concat("\\q'"), /unknown or cut short/],
  [String.raw`b'\x95\xe8`, /in quotes/],
  [String.raw`"\x01é"`, /one byte or several/],
  [String.raw`b'\x01' b'\x02'`, /more after the end/],
  ['"t=21.5"', /could be text; write b before/],
  ['":"', /could be text/],
  ["AD: 02 01", /a label or bytes/],
  ["40 01 5", /odd number/],
  ["aO:01:02", /not a hex digit/],
  ["[1, 2, 300]", /number 3 is not a byte/],
  ["new Uint16Array([1, 200])", /wider than bytes/],
  ["new Uint8Array([1, 2,  ... 200])", /left out/],
  [String.raw`="\1abc" ... "def\2"`, /left out/],
  ["01.02.03 (4)", /3 bytes, which is not the length/],
  ["IV: 0102\nCiphertext: 0304", /second value/],
  ["IV: 0102 Ciphertext: 0304", /not a hex digit/],
])("%j is refused", ([text, message]) => expect(read(text)).toMatch(message));

test("a key and an IV are read in their further spellings", () => {
  const base64 = Buffer.from(bytes(K)).toString("base64");
  const spellings = [`[${bytes(K)}]`, `Key: ${K}`, `bindkey: "${base64}"`, `b'${base64}\\n'`, `base64:${base64}`];
  for (const text of spellings) expect([read(text, parseKey), read(text, parseIv)]).toEqual([K, K]);
  expect(read(`b'${K}'`, parseKey)).toBe(K);
  expect(read(base64.slice(0, -2), parseIv)).toBe(K);
  expect(read(`${K.slice(1)}O`, parseIv)).toMatch(/not a hex digit/);
  expect(read("text: #//'\"é 1234567", parseKey)).toBe(hex(Buffer.from(" #//'\"é 1234567")));
  expect(read("text:fifteen letters", parseKey)).toMatch(/this key is 15 bytes/);
  expect(read("my-16-char-key!!", parseKey)).toMatch(/write text: before/);
});

test("no error quotes any part of a key", () => {
  const pieces = [
    "text:",
    "b'",
    "'",
    '"',
    "\\",
    "\\x",
    "[",
    "]",
    "(",
    " ",
    ":",
    "=",
    "\n",
    ",",
    "...",
    "93871",
    "c7d9e",
    "Zq8wK",
  ];
  fc.assert(
    fc.property(
      fc.array(fc.constantFrom(...pieces), { maxLength: 8 }),
      fc.constantFrom(parseKey, parseIv),
      (parts, parse) => {
        try {
          parse(parts.join(""));
        } catch (error) {
          expect([error.constructor, /387|7d9|q8w/i.test(error.message)]).toEqual([Error, false]);
        }
      },
    ),
    { numRuns: rounds(200, 2000) },
  );
});
