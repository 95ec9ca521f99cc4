import { fail } from "./fail.js";

/** The length of a byte array; anything else is refused. It looks at the shape, since `instanceof` fails across realms. */
export function lengthOf(bytes: Uint8Array): number {
  return bytes && bytes.byteLength - bytes.length === 0
    ? bytes.length
    : fail("bytes", `expected a Uint8Array, got ${typeof bytes}; turn text into bytes first, as TextEncoder does`);
}

/**
 * A view of part of an array. Espruino reads a length of 0 as "all the rest", so that case gets its own array. It also
 * lets a bare ArrayBuffer, which has no buffer and no offset, pass as bytes.
 */
export function view(bytes: Uint8Array, start: number, length: number): Uint8Array {
  return new Uint8Array((length && (bytes.buffer || bytes)) as ArrayBuffer, (bytes.byteOffset || 0) + start, length);
}

/** The same bytes as a Uint8Array, for code that reads them as numbers: an Int8Array's would be negative. */
export function asBytes(bytes: Uint8Array): Uint8Array {
  return view(bytes, 0, lengthOf(bytes));
}

/** Sets every element to zero. */
export function zero(array: { length: number; [index: number]: number }): void {
  for (let i = array.length; i--;) array[i] = 0;
}
