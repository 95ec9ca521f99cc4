// The hashes and the legacy primitives against Crypto++: the library itself, and the vectors that it publishes.
import fc from "fast-check";
import { expect, test } from "vitest";
import { blake2b } from "../../src/blake2b/index.js";
import { blake2s } from "../../src/blake2s/index.js";
import { marc4, ttmac } from "../../src/legacy/index.js";
import { anyBytes, bytes, hex } from "../support/bytes.js";
import { CRYPTOPP, CRYPTOPP_VECTORS, cryptoppDriver, cryptoppFile } from "../support/cryptopp.js";
import { describeWith, firstOrAll } from "../support/needs.js";
import { counting } from "./aes/oracle.js";

const cryptopp = cryptoppDriver(new URL("cryptopp.cpp", import.meta.url));
const upTo = (most) => Array.from({ length: most + 1 }, (_, i) => i);
const draw = (...parts) => fc.sample(fc.tuple(...parts), 500);

/** Each case has the same result in both, or is refused by both. Gives the number that had a result. */
function compare(name, ours, cases) {
  const answers = cryptopp(cases.map((fields) => [name, ...fields]));
  for (const [at, answer] of answers.entries()) {
    if (answer instanceof Error) expect(() => ours(...cases[at]), answer.message).toThrow(/^(key|length): /);
    else expect(hex(ours(...cases[at])), `case ${at}`).toBe(answer[0]);
  }
  return answers.filter(Array.isArray).length;
}

describeWith(CRYPTOPP)("the real library", () => {
  test.for([
    ["BLAKE2s", blake2s, 32],
    ["BLAKE2b", blake2b, 64],
  ])("%s agrees, with any options and at every length up to three blocks", ([name, hash, size]) => {
    const ours = (data, key, salt, personalisation, length) => hash(data, { key, salt, personalisation, length });
    const [none, salt] = [counting(0), anyBytes(0, size / 4)];
    const cases = [
      ...draw(anyBytes(0, 700), anyBytes(0, size), salt, salt, fc.integer({ min: 1, max: size })),
      ...[none, counting(size)].flatMap((key) => upTo(size * 6).map((n) => [counting(n), key, none, none, size])),
    ];
    expect(compare(name, ours, cases)).toBe(cases.length);
  });

  test("MARC4 agrees, with any count discarded and with its default; ARC4 is a count of 0", () => {
    const parts = [anyBytes(1, 256), anyBytes(0, 700)];
    expect(compare("MARC4", marc4, [...draw(...parts), ...draw(...parts, fc.nat(5000))])).toBe(1000);
    expect(compare("ARC4", (key, data) => marc4(key, data, 0), draw(...parts))).toBe(500);
  });

  test("TTMAC agrees, at each length of tag and at every length up to three blocks", () => {
    const cases = [
      ...draw(anyBytes(20), anyBytes(0, 700), fc.constantFrom(4, 8, 12, 16, 20)),
      ...upTo(192).map((length) => [counting(20), counting(length), 20]),
    ];
    expect(compare("TTMAC", ttmac, cases)).toBe(cases.length);
  });

  test("it allows the same keys, and the same tags but for an empty one", () => {
    const [keys, data] = [upTo(300).map(counting), counting(3)];
    const withKeys = (...rest) => keys.map((key) => [key, data, ...rest]);
    const tags = upTo(40).map((length) => [keys[20], data, length]);
    expect(compare("MARC4", marc4, withKeys())).toBe(256);
    expect(compare("TTMAC", ttmac, withKeys(20))).toBe(1);
    expect(compare("TTMAC", ttmac, tags.slice(1))).toBe(5);
  });
});

/** A value is quoted text or hex, and `rN` before it repeats it. */
function valueOf(field) {
  const [, times = 1, text, digits] = /^(?:r(\d+) )?(?:"(.*)"|(\w*))$/.exec(field.trim());
  return Buffer.concat(Array(Number(times)).fill(text === undefined ? bytes(digits) : Buffer.from(text)));
}

const fieldsIn = (file, name) =>
  [...cryptoppFile(`TestVectors/${file}`).matchAll(new RegExp(`^${name}: (.*)`, "gm"))].map(([, it]) => valueOf(it));

describeWith(CRYPTOPP_VECTORS)("the published vectors", () => {
  test.for([
    ["blake2s.txt", blake2s, 73],
    ["blake2b.txt", blake2b, 145],
  ])("%s passes", ([file, hash, count]) => {
    const digests = fieldsIn(file, "Digest").map(hex);
    expect(digests).toHaveLength(count);
    expect(fieldsIn(file, "Message").map((data) => hex(hash(data)))).toEqual(digests);
  });

  test("NESSIE's for Two-Track-MAC pass, the last of which is a million bytes", () => {
    const [[key], messages, tags] = ["Key", "Message", "MAC"].map((name) => fieldsIn("ttmac.txt", name));
    expect(tags).toHaveLength(9);
    expect(firstOrAll(messages, 8).map((data) => hex(ttmac(key, data)))).toEqual(firstOrAll(tags, 8).map(hex));
  });
});
