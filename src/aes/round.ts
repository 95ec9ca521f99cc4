// A column of the state is one 32-bit word, with row 0 in its low byte.
import { double } from "./field.js";

/** SubBytes and ShiftRows for the column at `at`: each row comes from `step` columns further on, among four. */
export function substitute(box: Uint8Array, words: Int32Array, at: number, step: number): number {
  let column = 0;
  for (let row = 0; row < 32; row += 8) {
    column |= box[(words[at] >> row) & 255] << row;
    at ^= (at ^ (at + step)) & 3;
  }
  return column;
}

/** Moves each byte of a column up a row. */
export function rotate(word: number): number {
  return (word >>> 8) | (word << 24);
}

/** MixColumns, FIPS 197 section 5.1.3. */
export function mixColumn(column: number): number {
  const pairs = column ^ rotate(column);
  return double(pairs) ^ rotate(column ^ rotate(pairs));
}
