// A stand-in for the RP2040's bootrom (datasheet, section 2.8), which is not ours to ship. It has the tables that
// firmware looks its routines up in. Each routine is a breakpoint, at which the work is done here.
import type { RP2040 } from "rp2040js";
import type { FlashChip } from "./flash-chip.js";
import { FLOAT_TABLES } from "./rom-floats.js";

const [MAGIC_AT, LOOKUP_AT, FIRST_TABLE, FIRST_ROUTINE] = [0x10, 0x18, 0x100, 0x400];
/** "Mu", 1, and the version of the newest chips. */
const MAGIC = 0x0301754d;
const BREAKPOINT_AND_RETURN = 0x4770be00;
const FLOAT_TABLE_BYTES = 0x80;
const [WRITE_ENABLE, PROGRAM, ERASE_SECTOR, PAGE, SECTOR] = [0x06, 0x02, 0x20, 256, 4096];

/** Does its work on r0 to r3, and gives about the cycles that the real one takes. */
type Routine = (registers: Uint32Array) => number;

interface Surroundings {
  flash: FlashChip;
  /** The firmware has nothing to do for this many milliseconds. */
  idle(milliseconds: number): void;
  crash(cause: string): void;
}

function bitRoutines(): Record<string, Routine> {
  const of =
    (compute: (word: number) => number, cycles: number): Routine =>
    (registers) => ((registers[0] = compute(registers[0])), cycles);
  const bits = (word: number): string[] => [...word.toString(2).padStart(32, "0")];
  return {
    P3: of((word) => bits(word).filter(Number).length, 20),
    R3: of((word) => parseInt(bits(word).reverse().join(""), 2), 22),
    L3: of(Math.clz32, 10),
    T3: of((word) => (word ? 31 - Math.clz32(word & -word) : 32), 11),
  };
}

function memoryRoutines({ core }: RP2040): Record<string, Routine> {
  const fill: Routine = ([to, byte, count]) => {
    for (let index = 0; index < count; index++) core.writeUint8(to + index, byte);
    return 20 + (count >> 1);
  };
  const copy: Routine = ([to, from, count]) => {
    for (let index = 0; index < count; index++) core.writeUint8(to + index, core.readUint8(from + index));
    return 20 + ((to ^ from) & 3 || count < 8 ? 4 * count : count);
  };
  return { MS: fill, S4: fill, MC: copy, C4: copy };
}

function flashRoutines({ core }: RP2040, { flash, idle }: Surroundings): Record<string, Routine> {
  function command(...bytes: number[]): void {
    for (const byte of bytes) flash.transfer(byte);
    flash.deselect();
  }

  /** Starts one write and moves r0 past it, then is called again, so that the power can fail between any two. */
  const inSteps =
    (countIn: number, step: (registers: Uint32Array) => { code: number; size: number; data?: number[] }): Routine =>
    (registers) => {
      if (!flash.busyFor() && (registers[countIn] | 0) <= 0) return 0;
      core.PC -= 2;
      if (flash.busyFor()) return (idle(flash.busyFor()), 0);
      const { code, size, data = [] } = step(registers);
      command(WRITE_ENABLE);
      command(code, (registers[0] >> 16) & 255, (registers[0] >> 8) & 255, registers[0] & 255, ...data);
      registers[0] += size;
      registers[countIn] -= size;
      return 200 + 30 * data.length;
    };

  const nothing: Routine = () => 100;
  return {
    ...{ IF: nothing, EX: nothing, FC: nothing, CX: nothing },
    RE: inSteps(1, ([offset, count, blockSize, blockCode]) =>
      offset % blockSize === 0 && count >= blockSize
        ? { code: blockCode, size: blockSize }
        : { code: ERASE_SECTOR, size: SECTOR },
    ),
    RP: inSteps(2, (registers) => {
      const data = Array.from({ length: PAGE }, () => core.readUint8(registers[1]++));
      return { code: PROGRAM, size: PAGE, data };
    }),
  };
}

/** Fills the chip's ROM. The result runs the routine at whose breakpoint the core is, and says whether there is one. */
export function installRom(chip: RP2040, surroundings: Surroundings): () => boolean {
  const { core, bootrom } = chip;
  const routines: Routine[] = [];
  const addresses = new Map<string, number>();

  function place(routine: Routine): number {
    const address = FIRST_ROUTINE + 4 * (routines.push(routine) - 1);
    bootrom[address / 4] = BREAKPOINT_AND_RETURN;
    return address + 1;
  }

  const missing = place(() => (surroundings.crash("a bootrom routine that the stand-in lacks"), 0));
  const named = { ...bitRoutines(), ...memoryRoutines(chip), ...flashRoutines(chip, surroundings) };
  for (const [code, routine] of Object.entries(named)) addresses.set(code, place(routine));

  Object.entries(FLOAT_TABLES).forEach(([code, table], precision) => {
    const start = FIRST_TABLE + 2 * precision * FLOAT_TABLE_BYTES;
    addresses.set(code, start);
    // The byte at two before a table is its length in words.
    bootrom[start / 4 - 1] = (FLOAT_TABLE_BYTES / 4) << 16;
    bootrom.fill(missing, start / 4, (start + FLOAT_TABLE_BYTES) / 4);
    for (const [offset, [compute, ...cycles]] of Object.entries(table)) {
      bootrom[(start + +offset) / 4] = place((registers) => (registers.set(compute(registers)), cycles[precision]));
    }
  });

  bootrom[MAGIC_AT / 4] = MAGIC;
  bootrom[LOOKUP_AT / 4] = place((registers) => {
    registers[0] = addresses.get(String.fromCharCode(registers[1] & 255, registers[1] >> 8)) ?? missing;
    return 50;
  });

  return () => {
    const routine = routines[(core.PC - 2 - FIRST_ROUTINE) / 4];
    if (!routine) return false;
    const cycles = routine(core.registers);
    core.cycles += cycles;
    return true;
  };
}
