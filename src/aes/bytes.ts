/** A view of part of an array. Espruino reads a length of 0 as "all the rest", so that case gets its own array. */
export function view(bytes: Uint8Array, start: number, length: number): Uint8Array {
  return length ? new Uint8Array(bytes.buffer, bytes.byteOffset + start, length) : new Uint8Array(0);
}

/** Sets every element to zero. */
export function zero(array: Uint8Array | Int32Array): void {
  for (let i = array.length; i--;) array[i] = 0;
}
