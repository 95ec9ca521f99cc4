// The steps of a round, FIPS 197 sections 5.1 and 5.3. A column is one 32-bit word, with row 0 in its low byte.
//
// The standard takes each step over the whole state. Here each word of the round keys takes one column through all of
// its round's steps, which saves 120 bytes, and 160 with the inverse. A round cannot then write the state that it is
// still reading, so there are two, and rounds write them in turn:
//
//   words 0 to 3   the input; written by even rounds, and so by the last
//   words 4 to 7   written by odd rounds
//   word 8 + n     the standard's w[n], which is the key for column n mod 4 of round n div 4
//
// So the key word at i is added to word i mod 8, and the round before left that column at (i + 4) mod 8.
import { double } from "./field.js";

export const FIRST_KEY = 8;

/** How many columns further on each row is taken from than the row above it. */
export const SHIFT_ROWS = 1;
export const INV_SHIFT_ROWS = 3;
export const NO_SHIFT = 0;

/** SubBytes and ShiftRows, or their inverses, for the column at `at`. With no shift it is the key schedule's SubWord. */
export function subBytes(box: Uint8Array, words: Int32Array, at: number, shift: number): number {
  let column = 0;
  for (let bit = 0; bit < 32; bit += 8) {
    column |= box[(words[at] >> bit) & 255] << bit;
    // On to the next row's column, round the four of the same state.
    at = (at & ~3) | ((at + shift) & 3);
  }
  return column;
}

/** RotWord: moves each byte of a column up a row. */
export function rotWord(word: number): number {
  return (word >>> 8) | (word << 24);
}

/** MixColumns for one column: row 0 becomes 2a + 3b + c + d, which is 2(a + b) + b + (c + d), and so on round. */
export function mixColumn(column: number): number {
  const pairs = column ^ rotWord(column);
  return double(pairs) ^ rotWord(column ^ rotWord(pairs));
}
