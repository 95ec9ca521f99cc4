import { lengthOf } from "../base/bytes.js";
import { fail } from "../base/fail.js";

/** The key's length, which is 16, 24 or 32. */
export function keyLength(key: Uint8Array): number {
  const length = lengthOf(key);
  if (length != 16 && length != 24 && length != 32) fail("key", `an AES key is 16, 24 or 32 bytes, not ${length}`);
  return length;
}

/** A copy of the IV that a mode may change. */
export function copyIv(iv: Uint8Array): Uint8Array {
  if (lengthOf(iv) != 16) fail("iv", `an IV is 16 bytes, not ${iv.length}`);
  return new Uint8Array(iv);
}

/** The output buffer, holding a copy of the input: modes then work in place, however the two overlap. */
export function output(data: Uint8Array, out?: Uint8Array): Uint8Array {
  const length = lengthOf(data);
  out = out || new Uint8Array(length);
  if (lengthOf(out) < length) fail("out", `the output buffer has ${out.length} bytes and needs ${length}`);
  // Through a plain view, or a Uint8ClampedArray would turn an Int8Array's negative bytes into zeros.
  new Uint8Array(out.buffer || out, out.byteOffset, length).set(data);
  return out;
}

/** Refuses a partial block. */
export function checkBlocks(length: number): void {
  if (length % 16)
    fail("unpadded", `${length % 16} bytes are left after the last whole 16-byte block; use pad() first`);
}
