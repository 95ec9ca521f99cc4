// Calls a function on rp2040js's Cortex-M0+, with no memory but what the caller lends it.
import { RP2040 } from "rp2040js";

/** Bytes at an address. */
export interface Region {
  address: number;
  bytes: Uint8Array;
}

export interface CallResult {
  /** r0, signed. */
  value: number;
  cycles: number;
  instructions: number;
  stackBytes: number;
  /** What the call left on the stack, good until the next. */
  residue: Uint8Array;
}

/** The interpreter refuses to go deeper once less than this is free. */
const STACK_BYTES = 512;
const STACK_TOP = 0x2f001000;
const RETURN_ADDRESS = 0x1ffffff0;
const MAX_INSTRUCTIONS = 50_000_000;
const PRESERVED = [4, 5, 6, 7, 8, 9, 10, 11];

/** All that has run in this process. */
export const total = { instructions: 0 };

let shared: RP2040["core"] | undefined;
let lent: readonly Region[] = [];

function fault(what: string, address: number): never {
  throw new Error(`HardFault: ${what} at 0x${address.toString(16)}`);
}

function regionOf(address: number, size: number): Region {
  if (address & (size - 1)) fault("unaligned access", address);
  for (const region of lent) {
    const offset = address - region.address;
    if (offset >= 0 && offset + size <= region.bytes.length) return region;
  }
  return fault("access outside the buffers", address);
}

function read(address: number, size: number): number {
  const { bytes, address: start } = regionOf(address, size);
  let value = 0;
  for (let i = size; i--;) value = (value << 8) | bytes[address - start + i];
  return value >>> 0;
}

function write(address: number, size: number, value: number): void {
  const { bytes, address: start } = regionOf(address, size);
  for (let i = 0; i < size; i++) bytes[address - start + i] = value >>> (8 * i);
}

/** The chip is slow to make and a call leaves nothing in it, so there is one, with its bus replaced. */
function createCore(): RP2040["core"] {
  const chip = new RP2040();
  chip.onBreak = (): never => fault("undefined instruction", chip.core.PC);
  return Object.assign(chip.core, {
    readUint8: (address: number): number => read(address >>> 0, 1),
    readUint16: (address: number): number => read(address >>> 0, 2),
    readUint32: (address: number): number => read(address >>> 0, 4),
    writeUint8: (address: number, value: number): void => write(address >>> 0, 1, value),
    writeUint16: (address: number, value: number): void => write(address >>> 0, 2, value),
    writeUint32: (address: number, value: number): void => write(address >>> 0, 4, value),
  });
}

/** Runs the function at `entry` (odd, as Thumb requires) with up to four arguments. Throws where a chip would fault. */
export function callThumb(
  regions: readonly Region[],
  entry: number,
  values: readonly number[],
  room = STACK_BYTES,
): CallResult {
  if (!(entry & 1)) fault("a jump out of Thumb state", entry);
  const core = (shared ??= createCore());
  const { registers } = core;
  const stack = { address: STACK_TOP - room, bytes: new Uint8Array(room).fill(0xa5) };
  lent = [...regions, stack];
  for (let i = 0; i < 13; i++) registers[i] = values[i] ?? 0xdead0000 + i;
  Object.assign(core, { SP: STACK_TOP, LR: RETURN_ADDRESS + 1, PC: entry - 1, cycles: 0 });

  let instructions = 0;
  let lowest = STACK_TOP;
  while ((registers[15] & ~1) !== RETURN_ADDRESS) {
    if (++instructions > MAX_INSTRUCTIONS) fault("native code that does not return", registers[15]);
    core.executeInstruction();
    if (registers[13] < lowest) lowest = registers[13];
  }
  lent = [];
  total.instructions += instructions;
  if (core.SP !== STACK_TOP || PRESERVED.some((i) => registers[i] !== 0xdead0000 + i)) {
    fault("the caller's registers were changed by the function", entry);
  }
  const residue = stack.bytes.subarray(lowest - stack.address);
  return { value: registers[0] | 0, cycles: core.cycles, instructions, stackBytes: residue.length, residue };
}
