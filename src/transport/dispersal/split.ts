// Rabin's information dispersal with a Vandermonde matrix. The data is cut into k rows, which are the coefficients of
// a polynomial, and share i is its value at i. Any k values determine it.
import { lengthOf } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import { multiply, wordsOf } from "./field.js";

/** The bytes in each share: an equal part of the data, rounded up to whole words. */
export function shareLength(dataLength: number, needed: number): number {
  return Math.ceil(dataLength / needed / 4) * 4;
}

export function checkIndex(index: number): void {
  if (index !== (index & 255)) fail("share", "a share's index is a whole number from 0 to 255");
}

/** `createShare` without its checks, for a caller that makes its own arguments. */
export function shareAt(data: Uint8Array, needed: number, index: number): Uint8Array {
  const width = shareLength(data.length, needed) / 4;
  const rows = wordsOf(data, width * needed);
  // Horner's rule, from the last row up, in place.
  for (let at = rows.length - width; at--;) rows[at] ^= multiply(rows[at + width], index);
  return new Uint8Array(rows.buffer, 0, width * 4);
}

/**
 * Gives share `index` (0 to 255) of the data; any `needed` of them rebuild it. It hides and authenticates nothing.
 * @example const shares = [0, 1, 2, 3, 4].map((index) => createShare(sealed, 3, index));
 */
export function createShare(data: Uint8Array, needed: number, index: number): Uint8Array {
  if (!lengthOf(data)) fail("empty", "there is no data to share out");
  if (!needed || needed !== (needed & 255)) fail("share", "from 1 to 255 shares can be needed");
  checkIndex(index);
  // A copy, so that the other rows can be freed.
  return new Uint8Array(shareAt(data, needed, index));
}
