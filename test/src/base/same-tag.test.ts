import { expect, test } from "vitest";
import { sameTag } from "../../../src/base/same-tag.js";
import { counting } from "../aes/oracle.js";

const tag = counting(20);
const flipped = (bit) => tag.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));

test("only the whole tag matches, in any kind of byte array", () => {
  for (const same of [counting(20), Buffer.from(tag), new Int8Array(tag)]) expect(sameTag(tag, same)).toBe(true);
  for (let bit = 0; bit < 160; bit++) expect(sameTag(tag, flipped(bit))).toBe(false);
  for (const other of [tag.subarray(0, 19), Uint8Array.of(...tag, 0), counting(0)]) {
    expect([sameTag(tag, other), sameTag(other, tag)]).toEqual([false, false]);
  }
  expect(sameTag(counting(0), counting(0))).toBe(false);
});

test("it reads the same bytes in the same order, wherever the difference is", () => {
  function reads(received) {
    const names = [];
    sameTag(tag, new Proxy(received, { get: (target, name) => (names.push(name), target[name]) }));
    return names;
  }
  for (const bit of [0, 80, 159]) expect(reads(flipped(bit))).toEqual(reads(tag));
});

test("text is refused", () => {
  expect(() => sameTag(tag, "00")).toThrow(/^bytes: /);
  expect(() => sameTag("00", tag)).toThrow(/^bytes: /);
});
