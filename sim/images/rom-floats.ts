// The bootrom's floating point, by section 2.8.3.2 of the RP2040 datasheet. It takes a NaN for an infinity and a
// denormal for zero, and gives neither. Conversions to integers round down, and clamp.

/** Takes r0 to r3, and gives the new values of the first few. */
export type Routine = (registers: Uint32Array) => number[];

/** How a kind of number lies in registers. */
interface Format {
  words: number;
  read(registers: Uint32Array, at: number): number;
  write(value: number): number[];
}

const scratch = new DataView(new ArrayBuffer(8));
const [low, high] = [(): number => scratch.getUint32(0, true), (): number => scratch.getUint32(4, true)];

function ordinary(value: number, negative: boolean, least: number): number {
  const size = Number.isNaN(value) ? Infinity : Math.abs(value) < least ? 0 : Math.abs(value);
  return negative ? -size : size;
}

const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);

const SINGLE: Format = {
  words: 1,
  read(registers, at): number {
    scratch.setUint32(0, registers[at], true);
    return ordinary(scratch.getFloat32(0, true), registers[at] >= 2 ** 31, 2 ** -126);
  },
  write(value): number[] {
    scratch.setFloat32(0, ordinary(Math.fround(value), isNegative(value), 2 ** -126), true);
    return [low()];
  },
};

const DOUBLE: Format = {
  words: 2,
  read(registers, at): number {
    scratch.setUint32(0, registers[at], true);
    scratch.setUint32(4, registers[at + 1], true);
    return ordinary(scratch.getFloat64(0, true), registers[at + 1] >= 2 ** 31, 2 ** -1022);
  },
  write(value): number[] {
    scratch.setFloat64(0, ordinary(value, isNegative(value), 2 ** -1022), true);
    return [low(), high()];
  },
};

function integer(bits: 32 | 64, signed: boolean): Format {
  const [least, limit] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  return {
    words: bits / 32,
    read(registers, at): number {
      const top = registers[at + bits / 32 - 1];
      return (signed ? top | 0 : top) * 2 ** (bits - 32) + (bits === 64 ? registers[at] : 0);
    },
    write(value): number[] {
      const whole = value >= limit ? BigInt(limit) - 1n : BigInt(Math.max(least, Math.floor(value)));
      scratch.setBigInt64(0, whole, true);
      return bits === 64 ? [low(), high()] : [low()];
    },
  };
}

const [INT, UINT, INT64, UINT64] = [integer(32, true), integer(32, false), integer(64, true), integer(64, false)];

/** Where IEEE 754 gives NaN, these give an infinity. */
const signOf = (a: number, b: number): number => (isNegative(a) === isNegative(b) ? 1 : -1);
const unlessNaN = (value: number, otherwise: number): number => (Number.isNaN(value) ? otherwise : value);
const add = (a: number, b: number): number => unlessNaN(a + b, Infinity);
const multiply = (a: number, b: number): number => unlessNaN(a * b, signOf(a, b) * Infinity);
const divide = (a: number, b: number): number => unlessNaN(a / b, signOf(a, b) * Infinity);

/** Each routine by its offset in the table, with its usual cycles in single and in double precision. */
function routines(own: Format, other: Format): Record<number, [Routine, number, number]> {
  const one =
    (compute: (value: number) => number): Routine =>
    (registers) =>
      own.write(compute(own.read(registers, 0)));
  const two =
    (compute: (a: number, b: number) => number): Routine =>
    (registers) =>
      own.write(compute(own.read(registers, 0), own.read(registers, own.words)));
  /** With a `direction`, the next argument is the place of a fixed point. */
  const convert =
    (from: Format, to: Format, direction = 0): Routine =>
    (registers) =>
      to.write(from.read(registers, 0) * 2 ** (direction * (registers[from.words] | 0)));
  const sineAndCosine: Routine = (registers) => [...one(Math.sin)(registers), ...one(Math.cos)(registers)];
  return {
    0x00: [two(add), 70, 90],
    0x04: [two((a, b) => add(a, -b)), 75, 95],
    0x08: [two(multiply), 60, 155],
    0x0c: [two(divide), 70, 185],
    0x18: [one((value) => unlessNaN(Math.sqrt(value), -Infinity)), 65, 170],
    0x1c: [convert(own, INT), 40, 75],
    0x20: [convert(own, INT, 1), 40, 75],
    0x24: [convert(own, UINT), 40, 65],
    0x28: [convert(own, UINT, 1), 40, 60],
    0x2c: [convert(INT, own), 55, 70],
    0x30: [convert(INT, own, -1), 55, 70],
    0x34: [convert(UINT, own), 55, 65],
    0x38: [convert(UINT, own, -1), 50, 60],
    0x3c: [one(Math.cos), 590, 1620],
    // The SDK's sincosf takes the cosine that this one leaves behind.
    0x40: [sineAndCosine, 580, 1620],
    0x44: [one(Math.tan), 650, 1890],
    0x48: [sineAndCosine, 580, 1720],
    0x4c: [one(Math.exp), 520, 800],
    0x50: [one((value) => unlessNaN(Math.log(value), -Infinity)), 790, 430],
    0x58: [two(Math.atan2), 670, 2170],
    0x5c: [convert(INT64, own), 60, 55],
    0x60: [convert(INT64, own, -1), 60, 55],
    0x64: [convert(UINT64, own), 60, 50],
    0x68: [convert(UINT64, own, -1), 55, 50],
    0x6c: [convert(own, INT64), 55, 65],
    0x70: [convert(own, INT64, 1), 55, 65],
    0x74: [convert(own, UINT64), 40, 55],
    0x78: [convert(own, UINT64, 1), 40, 50],
    0x7c: [convert(own, other), 15, 25],
  };
}

/** The two tables, by the codes with which firmware looks them up. */
export const FLOAT_TABLES = { SF: routines(SINGLE, DOUBLE), SD: routines(DOUBLE, SINGLE) };
