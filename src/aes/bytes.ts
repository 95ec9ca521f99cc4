import { lengthOf } from "./checks.js";

/**
 * A view of part of an array. Espruino reads a length of 0 as "all the rest", so that case gets its own array. It also
 * lets a bare ArrayBuffer, which has no buffer and no offset, pass as bytes.
 */
export function view(bytes: Uint8Array, start: number, length: number): Uint8Array {
  return new Uint8Array((length && (bytes.buffer || bytes)) as ArrayBuffer, bytes.byteOffset + start || start, length);
}

/** The same bytes as a Uint8Array, for code that reads them as numbers: an Int8Array's would be negative. */
export function asBytes(bytes: Uint8Array): Uint8Array {
  return view(bytes, 0, lengthOf(bytes));
}

/** Sets every element to zero. */
export function zero(array: Uint8Array | Int32Array): void {
  for (let i = array.length; i--;) array[i] = 0;
}
