import { double } from "../../aes/field.js";

/** Multiplies each of a word's four bytes by `factor` in GF(2^8), FIPS 197 section 4.2. Only ciphertext comes here. */
export function multiply(word: number, factor: number): number {
  let product = 0;
  for (; factor > 1; factor >>= 1) {
    if (factor & 1) product ^= word;
    word = double(word);
  }
  return factor ? product ^ word : 0;
}

/** The inverse of a non-zero byte is its 254th power: the product of its 2nd, 4th, ... and 128th. */
export function invert(byte: number): number {
  let inverse = 1;
  for (let squarings = 7; squarings--;) {
    byte = multiply(byte, byte);
    inverse = multiply(inverse, byte);
  }
  return inverse;
}

/** The bytes, padded with zeros to `count` words, so that one step works on four of them. */
export function wordsOf(bytes: Uint8Array, count: number): Int32Array {
  const words = new Int32Array(count);
  new Uint8Array(words.buffer).set(bytes);
  return words;
}
