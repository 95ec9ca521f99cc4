// The way back from shares to data: Lagrange interpolation. In this field, subtracting is adding is XOR.
import { lengthOf } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import { invert, multiply, wordsOf } from "./field.js";
import { checkIndex } from "./split.js";

/** The coefficients, lowest first, of the product of (x - root) over all roots. */
function polynomialWith(roots: number[]): Uint8Array {
  const product = new Uint8Array(roots.length + 1);
  product[0] = 1;
  roots.forEach((root, degree) => {
    for (let at = degree + 1; at; at--) product[at] = product[at - 1] ^ multiply(product[at], root);
    product[0] = multiply(product[0], root);
  });
  return product;
}

/** The polynomial that is 1 at `root` and 0 at the product's other roots. */
function basisAt(product: Uint8Array, root: number): Uint8Array {
  const quotient = new Uint8Array(product.length - 1);
  let coefficient = 0;
  let value = 0;
  for (let at = quotient.length; at--;) {
    quotient[at] = coefficient = product[at + 1] ^ multiply(coefficient, root);
    value = coefficient ^ multiply(value, root);
  }
  if (!value) fail("share", `two shares have the index ${root}`);
  value = invert(value);
  for (let at = quotient.length; at--;) quotient[at] = multiply(quotient[at], value);
  return quotient;
}

/**
 * Rebuilds the data, followed by its padding of zeros, from exactly as many shares as `createShare` was told are
 * needed. A wrong share gives wrong data, so seal the data first.
 * @example const padded = joinShares([shares[4], shares[0], shares[2]], [4, 0, 2]);
 */
export function joinShares(shares: Uint8Array[], indexes: number[]): Uint8Array {
  if (!shares.length || shares.length != indexes.length)
    fail("share", "give at least one share, and an index for each");
  indexes.forEach(checkIndex);
  const width = lengthOf(shares[0]) >> 2;
  const product = polynomialWith(indexes);
  const rows = new Int32Array(width * shares.length);
  shares.forEach((share, number) => {
    if (!width || lengthOf(share) != width * 4) fail("share", "shares are all of one length, a multiple of 4 bytes");
    const words = wordsOf(share, width);
    const basis = basisAt(product, indexes[number]);
    for (let at = rows.length; at--;) rows[at] ^= multiply(words[at % width], basis[(at / width) | 0]);
  });
  return new Uint8Array(rows.buffer);
}
