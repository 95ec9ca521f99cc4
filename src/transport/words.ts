// Every format here is little-endian, as is every CPU that runs it, so typed arrays do the packing.
import { view } from "../base/bytes.js";

/** Four bytes for each number. */
export function wordBytes(words: number[]): Uint8Array {
  return new Uint8Array(new Uint32Array(words).buffer);
}

/** The unsigned 32-bit number at any offset. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

/** A copy of part of an array. */
export function part(bytes: Uint8Array, start: number, length: number): Uint8Array {
  return new Uint8Array(view(bytes, start, length));
}

/** A copy of one array, or of two, one after the other. */
export function join(first: ArrayLike<number>, second?: ArrayLike<number>): Uint8Array {
  const joined = new Uint8Array(first.length + (second ? second.length : 0));
  joined.set(first);
  if (second) joined.set(second, first.length);
  return joined;
}

/** One byte for each character of plain ASCII text. */
export function textBytes(text: string): number[] {
  return text.split("").map((character) => character.charCodeAt(0));
}
