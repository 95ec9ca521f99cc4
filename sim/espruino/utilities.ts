// The members of `E` that only compute.
import type { Context, Members } from "./context.js";
import { toBytes, toText } from "./data.js";

type Numbers = ArrayLike<number> | string;

function numbersIn(values: Numbers): number[] {
  return typeof values === "string" ? [...toBytes(values)] : Array.from(values, Number);
}

const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

export function clip(value: number, least: number, most: number): number {
  const raised = +value < least ? +least : +value;
  return raised > most ? +most : raised;
}

function crc32(data: unknown): number {
  let crc = -1;
  for (const byte of toBytes(data)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

export function utilities({ sandbox }: Context): Members {
  return {
    clip,
    CRC32: crc32,
    sum: (values: Numbers) => total(numbersIn(values)),
    // Despite its name, this is not divided by the count.
    variance: (values: Numbers, mean: number) => total(numbersIn(values).map((value) => (value - mean) ** 2)),
    convolve(first: Numbers, second: Numbers, offset = 0): number {
      const ring = numbersIn(second);
      return total(numbersIn(first).map((value, at) => value * ring.at((at + offset) % ring.length)!));
    },
    reverseByte: (byte: number) => parseInt([...(byte & 255).toString(2).padStart(8, "0")].reverse().join(""), 2),
    toString: (...data: unknown[]) => toText(data),
    toUint8Array: (...data: unknown[]) => new sandbox.realm.Uint8Array(toBytes(data)),
    lookupNoCase(object: Members, name: string, giveKey?: boolean): unknown {
      const key = Object.keys(object).find((candidate) => candidate.toLowerCase() === name.toLowerCase());
      return giveKey || key === undefined ? key : object[key];
    },
  };
}
