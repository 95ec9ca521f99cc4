import fc from "fast-check";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { blake2s, createBlake2s } from "../../../src/blake2s/index.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { readVectors, VECTORS } from "../../support/vectors.js";
import { OPENSSL, testWith } from "../../support/needs.js";
import { selfTest } from "../blake2/self-test.js";

testWith(VECTORS)("the authors' keyed vectors pass", () => {
  const cases = [...readVectors("blake2s-keyed.txt").matchAll(/in:\t(\w*)\s+key:\t(\w+)\s+hash:\t(\w{64})/g)];
  expect(cases).toHaveLength(256);
  for (const [, data, key, digest] of cases) expect(hex(blake2s(bytes(data), { key: bytes(key) }))).toBe(digest);
});

test("the self-test of RFC 7693 appendix E passes, which covers digest and key lengths", () => {
  const digest = selfTest(blake2s, createBlake2s, [16, 20, 28, 32], [0, 3, 64, 65, 255, 1024]);
  expect(digest).toBe("6a411f08ce25adcdfb02aba641451cec53c598b24f4fc787fbdc88797f4c1dfe");
});

test("however a message is cut up, it agrees with node:crypto", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(anyBytes(0, 200), anyBytes(64), anyBytes(0))), (pieces) => {
      const expected = createHash("blake2s256").update(Buffer.concat(pieces)).digest("hex");
      expect(hex(pieces.reduce((hash, piece) => hash.update(piece), createBlake2s()).digest())).toBe(expected);
      expect(hex(blake2s(Buffer.concat(pieces), { key: new Uint8Array(0) }))).toBe(expected);
    }),
  );
});

testWith(OPENSSL)("every option agrees with openssl", () => {
  const anyOptions = fc.record({
    key: anyBytes(1, 32),
    length: fc.integer({ min: 1, max: 32 }),
    salt: anyBytes(1, 8),
    personalisation: anyBytes(1, 8),
  });
  fc.assert(
    fc.property(anyOptions, anyBytes(0, 130), (options, input) => {
      const { key, length, salt, personalisation } = options;
      const words = [
        `hexkey:${hex(key)}`,
        `size:${length}`,
        `hexsalt:${hex(salt)}`,
        `hexcustom:${hex(personalisation)}`,
      ];
      const command = ["mac", "-binary", ...words.flatMap((word) => ["-macopt", word]), "BLAKE2SMAC"];
      expect(hex(createBlake2s(options).update(input).digest())).toBe(hex(execFileSync("openssl", command, { input })));
    }),
    { numRuns: 25 },
  );
});

test("it keeps no hold on the caller's arrays, and changes none", () => {
  const [key, data] = [bytes("010203"), bytes("0405")];
  const expected = blake2s(data, { key });
  const hash = createBlake2s({ key }).update(data);
  expect([hex(key), hex(data)]).toEqual(["010203", "0405"]);
  for (const array of [key, data]) array.fill(0);
  expect(hash.digest()).toEqual(expected);
});

test("a finished hash refuses more work", () => {
  const hash = createBlake2s();
  hash.digest();
  expect(() => hash.digest()).toThrow(/^finished: /);
  expect(() => hash.update(new Uint8Array(0))).toThrow(/^finished: /);
});

test.for([
  ...[0, 33, 64, -1, 1.5, "16", NaN, null].map((length) => [{ length }, "length"]),
  [{ key: new Uint8Array(33) }, "key"],
  [{ key: "secret" }, "bytes"],
  [{ key: null }, "bytes"],
  [{ salt: new Uint8Array(9) }, "salt"],
  [{ personalisation: new Uint8Array(9) }, "personalisation"],
  ...[{ personalization: new Uint8Array(8) }, { dkLen: 16 }, new Uint8Array(16), 16, null].map((bad) => [
    bad,
    "option",
  ]),
])("options %j are refused as %s", ([options, code]) => {
  expect(() => blake2s(new Uint8Array(1), options)).toThrow(new RegExp(`^${code}: `));
});

test.for([
  [{ length: 33 }, "length: a BLAKE2s digest is 1 to 32 bytes, not 33"],
  [{ key: new Uint8Array(33) }, "key: a BLAKE2s key is at most 32 bytes, not 33"],
  [{ salt: new Uint8Array(9) }, "salt: a BLAKE2s salt is at most 8 bytes, not 9"],
])("an error names the hash and its limit: %#", ([options, message]) => {
  expect(() => blake2s(new Uint8Array(1), options)).toThrow(message);
});

test("text is refused", () => {
  expect(() => blake2s("abc")).toThrow(/^bytes: /);
});
