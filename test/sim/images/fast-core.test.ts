// The fast core against rp2040js's own, from the same random state.
import fc from "fast-check";
import { RP2040 } from "rp2040js";
import { expect, test } from "vitest";
import { FastCore } from "../../../sim/images/fast-core.js";
import { createRandom } from "../../../sim/random.js";
import { rounds } from "../../support/needs.js";

const [ROM, FLASH, RAM, RAM_END] = [0x1000, 0x10000000, 0x20000000, 0x20042000];
const EDGES = [0, 1, 2, 4, 31, 32, 33, 255, 256, 0x7fffffff, 0x80000000, 0xfffffff9, 0xffffffff, RAM, RAM_END - 4];

const [stock, chip] = [new RP2040(), new RP2040()];
const fast = new FastCore(chip);
const next = createRandom(1);
const noise = Uint8Array.from(chip.sram, () => next() * 256);
for (const each of [stock, chip]) [each.sram, each.flash].forEach((memory) => memory.set(noise));

/** Each store of the stock core, to look for in the fast one's memory. */
const stored = [];
for (const name of ["writeUint8", "writeUint16", "writeUint32"]) {
  const write = stock.core[name].bind(stock.core);
  stock.core[name] = (address, value) => (stored.push((address & ~3) >>> 0), write(address, value));
}

const stateOf = ({ core }) => `${core.registers} ${core.APSR} ${core.cycles}`;
const sameMemory = () => Buffer.compare(stock.sram, chip.sram) === 0;

/** Values that are often addresses, small offsets or edge cases. */
function valueFrom(random) {
  const below = (limit) => Math.floor(random() * limit);
  const kinds = [
    below(2 ** 32),
    EDGES[below(EDGES.length)],
    below(16) * 4,
    RAM + below(0x10000) * 4,
    FLASH + below(4096),
  ];
  return kinds[below(kinds.length)];
}

/** Runs one instruction on both. False if the fast core declines, which must leave all as it was. */
function agreeOn(opcode, random) {
  const registers = Array.from({ length: 15 }, () => valueFrom(random));
  const flags = random() * 2 ** 32;
  const address = [ROM, FLASH + 0x2000, RAM + 0x2000][Math.floor(random() * 3)] + (random() < 0.5 ? 2 : 0);
  const second = (random() < 0.8 ? 0xf800 : 0) | (random() * 0x10000);
  for (const each of [stock, chip]) {
    each.core.registers.set(registers);
    Object.assign(each.core, { SP: registers[13], PC: address, APSR: flags, cycles: 0 });
    each.writeUint16(address, opcode);
    each.writeUint16(address + 2, second);
  }
  const ran = fast.run(1) > 0;
  if (ran) stock.core.executeInstruction();
  const wrong = stored.splice(0).some((at) => stock.readUint32(at) !== chip.readUint32(at));
  if (wrong || stateOf(chip) !== stateOf(stock)) {
    expect([stateOf(chip), wrong], `opcode ${opcode.toString(16)} from ${registers}`).toEqual([stateOf(stock), false]);
  }
  return ran;
}

test("any instruction gives the same registers, flags, cycles and memory", () => {
  fc.assert(
    fc.property(fc.nat(0xffff), fc.integer(), (opcode, seed) => {
      agreeOn(opcode, createRandom(seed));
      return sameMemory();
    }),
    { numRuns: rounds(500, 5000) },
  );
});

test("so does each opcode in turn, and the fast core takes most of them", () => {
  const random = createRandom(2);
  let taken = 0;
  for (let opcode = 0; opcode < 0x10000; opcode++) taken += +agreeOn(opcode, random);
  // These few opcodes have the most cases.
  for (let round = 0; round < rounds(10, 200); round++) {
    for (let opcode = 0x4000; opcode < 0x4800; opcode++) agreeOn(opcode, random);
  }
  expect([sameMemory(), taken > 0x9000]).toEqual([true, true]);
});
