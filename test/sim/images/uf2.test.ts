import fc from "fast-check";
import { expect, test } from "vitest";
import { LARGEST_UF2, readUf2 } from "../../../sim/images/uf2.js";
import { rounds } from "../../support/needs.js";
import { uf2Of } from "../../support/uf2.js";

const RP2350 = 0xe48bff59;
const runs = { numRuns: rounds(15, 50) };
const pages = (count) => Buffer.alloc(256 * count, "firmware");
const blocksOf = (file) =>
  Array.from({ length: file.length / 512 }, (_, at) => file.subarray(512 * at, 512 * at + 512));
const BLANK = Buffer.alloc(2 * 1024 * 1024, 255);

test("each page lands at its address, in whatever order the blocks come, and the rest is erased", () => {
  const placed = fc.uniqueArray(fc.nat(8191), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(placed, fc.uint8Array({ minLength: 1536, maxLength: 1536 }), fc.nat(5), (places, bytes, turn) => {
      const blocks = blocksOf(
        uf2Of(bytes.subarray(0, 256 * places.length), (at) => ({ address: 0x10000000 + 256 * places[at] })),
      );
      const expected = Buffer.from(BLANK);
      places.forEach((place, at) => expected.set(bytes.subarray(256 * at, 256 * at + 256), 256 * place));
      expect(expected.equals(readUf2(Buffer.concat([...blocks.slice(turn), ...blocks.slice(0, turn)])))).toBe(true);
    }),
    runs,
  );
});

test("blocks for other chips, and those not meant for flash, are passed over", () => {
  const other = uf2Of(Buffer.alloc(1024), () => ({ family: RP2350 }));
  const own = uf2Of(pages(2), (at) => (at ? { flags: 0x2001 } : {}));
  expect(Buffer.concat([pages(1), BLANK], BLANK.length).equals(readUf2(Buffer.concat([other, own])))).toBe(true);
});

test("a file that fills the flash is taken, and a longer one is refused", () => {
  const full = uf2Of(pages(8192));
  expect([full.length, pages(8192).equals(readUf2(full))]).toEqual([LARGEST_UF2, true]);
  expect(() => readUf2(Buffer.concat([full, full.subarray(0, 512)]))).toThrow("more than a Pico's 2 MB");
});

test.for([
  ["an empty file", Buffer.alloc(0), "not a UF2 file"],
  ["a web page", Buffer.alloc(2048, "<!doctype html>"), "not a UF2 file"],
  ["a Pico 2's", uf2Of(pages(2), () => ({ family: RP2350 })), "for an RP2350 (Pico 2), not an RP2040"],
  ["an unknown chip's", uf2Of(pages(2), () => ({ family: 0x1234 })), "the chip family 0x00001234"],
  ["one with no family", uf2Of(pages(2), () => ({ flags: 0 })), "names no chip"],
  ["a short page", uf2Of(pages(2), () => ({ size: 255 })), "not one page"],
  ["a page astride two", uf2Of(pages(1), () => ({ address: 0x10000004 })), "not one page"],
  ["a program for RAM", uf2Of(pages(1), () => ({ address: 0x20000000 })), "0x20000000, outside"],
  ["one past the end of flash", uf2Of(pages(1), () => ({ address: 0x10200000 })), "0x10200000, outside"],
  ["a block twice, and one missing", uf2Of(pages(3), (at) => ({ number: at & 1 })), "2 of its 3 blocks"],
  ["blocks that count differently", uf2Of(pages(2), (at) => ({ total: 2 + at })), "disagree"],
])("%s is refused", ([, file, message]) => expect(() => readUf2(file)).toThrow(message));

test("a download that stops anywhere is refused", () => {
  const file = uf2Of(pages(4));
  for (let length = 0; length < file.length; length += 32) {
    expect(() => readUf2(file.subarray(0, length))).toThrow(length < 512 ? "not a UF2" : "damaged");
  }
});

test("whatever a header holds, the file is read or refused in our own words", () => {
  const field = fc.constantFrom(0, 4, 8, 12, 16, 20, 24, 28, 508);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(2), field, fc.integer()), { minLength: 1, maxLength: 3 }), (edits) => {
      const file = uf2Of(pages(3));
      for (const [block, offset, word] of edits) file.writeInt32LE(word, 512 * block + offset);
      let outcome;
      try {
        outcome = `${readUf2(file).length} bytes`;
      } catch (error) {
        outcome = error.message;
      }
      expect(outcome).toMatch(/^2097152 bytes$|UF2 file/);
    }),
    runs,
  );
});
