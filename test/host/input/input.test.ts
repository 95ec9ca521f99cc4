import fc from "fast-check";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseAddress } from "../../../host/input/address.js";
import { parseHex } from "../../../host/input/hex.js";
import { readKeyFile } from "../../../host/keys/key-file.js";
import { parseKey } from "../../../host/input/key-text.js";
import { parsePacketLine } from "../../../host/input/packet-line.js";
import { anyBytes, bytes, hex, K, M, S } from "../../support/bytes.js";
import { scratch } from "../../support/scratch.js";

const pairs = (data) => hex(data).match(/../g);
const SPELLINGS = [
  hex,
  (data) => `0X${hex(data).toUpperCase()}`,
  (data) => `  "${hex(data)}" `,
  ...[" ", ":", "-", ", ", "\u00a0"].map((between) => (data) => pairs(data).join(between)),
  (data) => `(0x) ${pairs(data).join("-")}`,
  (data) => `\\x${pairs(data).join("\\x")}`,
  (data) => `const uint8_t key[16] = { ${[...data].map((byte) => `0x${byte.toString(16)}`).join(", ")}, };`,
  (data) => `new Uint8Array([${pairs(data).map((pair) => `0x${pair}`)}])`,
];
const anySpelling = fc.constantFrom(...SPELLINGS);
const fromFile = (content) => hex(readKeyFile(join(scratch({ key: content }), "key")));

test("hex, keys, addresses and packets are read in every spelling", () => {
  fc.assert(
    fc.property(anySpelling, anyBytes(16), (spell, data) => {
      expect(
        [parseHex(spell(data)), parseKey(spell(data)), parsePacketLine(`${spell(data)} # note`).packet].map(hex),
      ).toEqual(Array(3).fill(hex(data)));
      expect(parseAddress(spell(bytes("5448e68f80a5")))).toBe(M);
    }),
    { numRuns: 500 },
  );
});

test("any key is read from base64, from raw bytes, and from text in any encoding", () => {
  const encodings = [
    (text) => text,
    (text) => `\ufeff${text}`,
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    (text) => Buffer.from(text, "utf16le"),
  ];
  const keys = [...fc.sample(anyBytes(16), 10), bytes("ff".repeat(16)), bytes("fffe" + "01".repeat(14))];
  for (const key of keys) {
    const base64 = Buffer.from(key).toString("base64");
    expect([hex(parseKey(base64)), fromFile(key)]).toEqual([hex(key), hex(key)]);
    for (const text of [hex(key), base64]) {
      for (const encode of encodings) expect(fromFile(encode(`# porch\r\n\r\n${text}\r\n// end\r\n`))).toBe(hex(key));
    }
  }
  expect(fromFile(`/* porch */ uint8_t k[] = {\n 0x${pairs(bytes(K)).join(", // byte\n 0x")}\n};\n`)).toBe(K);
});

test.for([
  [K.slice(1), /odd number of hex digits \(31\)/],
  [K.slice(2), /this key is 15 bytes/],
  [`${K}\n${K}`, /this key is 32 bytes/],
  [K.slice(0, 16), /this key is 8 bytes/],
  ["pässwörter 123", /never a passphrase/],
  ["sixteen letters!", /never a passphrase/],
  [`{${Array(16).fill(35)}}`, /decimal or hex/],
  ["Ix05wdfMGrGu4iTNCW25Mh==", /not whole base64/],
  ["", /holds no key/],
  ["x".repeat(20_000), /over the limit/],
])("key file %# is refused by file and cause, without being quoted", ([content, cause]) => {
  expect(() => fromFile(content)).toThrow(cause);
  expect(() => fromFile(content)).toThrow(/\/key/);
  expect(() => fromFile(content)).not.toThrow(K.slice(4, 14));
});

test("a key file's error gives the line", () => expect(() => fromFile("# one\n\nzz")).toThrow(/key:3: /));

test("a line may start with its sender", () => {
  for (const between of [" ", ",", "\t", "; "]) {
    expect(parsePacketLine(M.toLowerCase() + between + S)).toEqual({
      sender: M,
      packet: expect.toSatisfy((packet) => hex(packet) === S),
    });
  }
  expect(parsePacketLine(pairs(bytes(S)).join(":")).sender).toBeUndefined();
  expect(["", "  ", "# x", "// x", ",,"].map(parsePacketLine)).toEqual(Array(5).fill(undefined));
});

test("any text is read or refused with an Error of ours", () => {
  const anyText = fc.string({ unit: fc.constantFrom(...'0x1aG{}[],;:- "#/*=\\\n'), maxLength: 40 });
  fc.assert(
    fc.property(anyText, fc.constantFrom(parseHex, parseKey, parseAddress, parsePacketLine), (text, parse) => {
      try {
        parse(text);
      } catch (error) {
        expect(error.constructor).toBe(Error);
      }
    }),
    { numRuns: 5000 },
  );
});
