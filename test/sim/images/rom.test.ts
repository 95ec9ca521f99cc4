// The stand-in bootrom, called as firmware calls it, beside the real one.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { RP2040 } from "rp2040js";
import { describe, expect, test } from "vitest";
import { readBootrom } from "../../../sim/images/rom-file.js";
import { FLOAT_TABLES } from "../../../sim/images/rom-floats.js";
import { installRom } from "../../../sim/images/rom.js";
import { image, imageFile } from "../../support/images.js";
import { describeWith } from "../../support/needs.js";

const RETURN = 0x20000000;

/** A chip with this ROM or the stand-in. `find` is section 2.8.3 of the datasheet, and `call` gives r0 to r3. */
function chipWith(bootrom) {
  const chip = new RP2040();
  const { core } = chip;
  if (bootrom) new Uint8Array(chip.bootrom.buffer).set(bootrom);
  else chip.onBreak = installRom(chip, { crash: (cause) => expect.fail(cause) });
  function call(address, ...words) {
    core.registers.set(words);
    Object.assign(core, { SP: 0x20040000, LR: RETURN + 1, PC: address - 1 });
    while (core.PC !== RETURN) core.executeInstruction();
    return [...core.registers.subarray(0, 4)];
  }
  const find = (code, table = 0x14) =>
    call(chip.readUint16(0x18), chip.readUint16(table), Buffer.from(code).readUint16LE())[0];
  const float = (code, offset) => chip.readUint32(find(code, 0x16) + offset);
  return { chip, call, find, float };
}

const wordsOf = (array) => [...new Uint32Array(array.buffer)];
const double = (value) => wordsOf(Float64Array.of(value));
const single = (value) => wordsOf(Float32Array.of(value));

describe("the stand-in", () => {
  const { chip, call, find, float } = chipWith();

  test("counts bits, copies, fills and computes", () => {
    expect(["P3", "R3", "L3", "T3"].map((code) => call(find(code), 0x00300010)[0])).toEqual([3, 0x08000c00, 10, 4]);
    call(find("MS"), 0x20000101, 7, 2);
    expect(call(find("MC"), 0x20000200, 0x20000100, 4)[0]).toBe(0x20000200);
    expect(chip.readUint32(0x20000200)).toBe(0x00070700);
    expect(call(float("SD", 0x0c), ...double(1), ...double(3)).slice(0, 2)).toEqual([0x55555555, 0x3fd55555]);
    expect(call(float("SF", 0x1c), ...single(-2.5))[0] | 0).toBe(-3);
  });

  test("says when it lacks a routine", () => {
    expect(() => call(find("UB"))).toThrow("that the stand-in lacks");
  });
});

describeWith(image("espruino-rp2040"))("beside the real bootrom", () => {
  const EXACT = [0x00, 0x04, 0x08, 0x0c, 0x18];
  const FROM_INTEGERS = [0x2c, 0x30, 0x34, 0x38, 0x5c, 0x60, 0x64, 0x68];
  const INEXACT = [0x3c, 0x40, 0x44, 0x48, 0x4c, 0x50, 0x58];
  const SPECIAL = [0, -0, 1, -1, 0.5, -2.5, 2 ** 31, -(2 ** 31), 2 ** 32, 2 ** 63, 2 ** 64, Infinity, -Infinity, NaN];
  const ordinary = fc.tuple(fc.integer(), fc.integer({ min: -50, max: 40 })).map(([m, e]) => (m / 3) * 2 ** e);
  const any = fc.oneof(fc.constantFrom(...SPECIAL), ordinary);
  const moderate = fc.integer({ min: 100, max: 1400 }).map((value) => value / 1000);
  let chips;

  /** The words that each gives. */
  function results(code, offset, words, count) {
    chips ??= [chipWith(), chipWith(readFileSync(imageFile("bootrom-b1.bin")))];
    return chips.map(({ call, float }) => call(float(code, offset), ...words).slice(0, count));
  }

  // Version 2 of the ROM has no routine at 0x48.
  const routines = Object.entries(FLOAT_TABLES).flatMap(([code, table]) =>
    Object.keys(table).flatMap((offset) => (+offset === 0x48 ? [] : [[code, +offset]])),
  );

  test.for(routines)("%s routine %i gives the same", ([code, offset]) => {
    const [encode, size, Floats] = code === "SF" ? [single, 1, Float32Array] : [double, 2, Float64Array];
    function same(words, count) {
      const [ours, real] = results(code, offset, words, count);
      expect(ours).toEqual(real);
    }
    const point = fc.nat(20);
    const check = (...parts) => fc.assert(fc.property(...parts), { numRuns: 300 });
    if (EXACT.includes(offset)) check(any, any, (a, b) => same([...encode(a), ...encode(b)], size));
    else if (FROM_INTEGERS.includes(offset)) {
      const word = fc.integer().map((value) => value >>> 0);
      // Wider integers are rounded twice by the stand-in.
      const high = fc.integer({ min: offset < 0x64 ? -(2 ** 20) : 0, max: 2 ** 20 }).map((value) => value >>> 0);
      check(word, high, point, (low, top, place) => same(offset < 0x5c ? [low, place] : [low, top, place], size));
    } else if (INEXACT.includes(offset)) {
      check(moderate, moderate, (a, b) => {
        const both = results(code, offset, [...encode(a), ...encode(b)], size);
        const [ours, real] = both.map((words) => new Floats(Uint32Array.from(words).buffer)[0]);
        expect(ours).toBeCloseTo(real, size === 1 ? 4 : 13);
      });
    } else
      check(any, point, (a, place) => same([...encode(a), place], offset === 0x7c ? 3 - size : offset > 0x60 ? 2 : 1));
  });
});

describe("a bootrom file", () => {
  const rom = Buffer.alloc(16384, "ROM");
  rom.write("Mu\x01\x02", 0x10, "latin1");

  /** An ELF file with the ROM in one segment, and a segment for RAM. */
  const elf = Buffer.concat([Buffer.alloc(128), rom]);
  elf.write("\x7fELF\x01\x01", "latin1");
  elf.writeUInt32LE(52, 0x1c);
  elf.writeUInt32LE(32 | (2 << 16), 0x2a);
  [1, 128, 0, 0, 16384, 0, 0, 0, 1, 0, 0, 0x50100000, 64].forEach((word, at) => elf.writeUInt32LE(word, 52 + 4 * at));

  test("is a dump or an ELF file", () => {
    expect([rom.equals(readBootrom(rom)), rom.equals(readBootrom(elf))]).toEqual([true, true]);
  });

  test("that is cut short, or is something else, is refused with where to get one", () => {
    const cut = fc.tuple(fc.constantFrom(rom, elf), fc.nat(16383)).map(([file, length]) => file.subarray(0, length));
    fc.assert(
      fc.property(fc.oneof(cut, fc.uint8Array(), fc.constant(Buffer.alloc(16384))), (file) => {
        expect(() => readBootrom(file)).toThrow(/not an RP2040's bootrom; take .*github.com\/raspberrypi/);
      }),
    );
  });
});
