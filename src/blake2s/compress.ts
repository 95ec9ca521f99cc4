// The compression function F, RFC 7693 section 3.2. Every sum ends in `| 0`, since it may have grown into a double.
import { SIGMA } from "../blake2/sigma.js";

/** IV, section 2.6. */
export function initialWords(): Int32Array {
  return new Int32Array([
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
  ]);
}

/** G, section 3.1: on column `step` of the work vector if that is below 4, and else on a diagonal. */
function mix(work: Int32Array, step: number, x: number, y: number): void {
  const slant = step >> 2;
  const second = 4 + ((step + slant) & 3);
  const third = 8 + ((step + slant * 2) & 3);
  const fourth = 12 + ((step - slant) & 3);
  // The rotations are written out, because a call costs an interpreter more than the work does.
  let b = work[second];
  let a = (work[step & 3] + b + x) | 0;
  let d = work[fourth] ^ a;
  d = (d >>> 16) | (d << 16);
  let c = (work[third] + d) | 0;
  b ^= c;
  b = (b >>> 12) | (b << 20);
  work[step & 3] = a = (a + b + y) | 0;
  d ^= a;
  work[fourth] = d = (d >>> 8) | (d << 24);
  work[third] = c = (c + d) | 0;
  b ^= c;
  work[second] = (b >>> 7) | (b << 25);
}

/** Folds a block into the state. `count` is the number of bytes so far, this block's included. */
export function compress(state: Int32Array, block: Int32Array, count: number, last: boolean): void {
  const work = new Int32Array(16);
  work.set(state);
  work.set(initialWords(), 8);
  work[12] ^= count % 0x100000000;
  work[13] ^= Math.floor(count / 0x100000000);
  if (last) work[14] ^= -1;
  for (let i = 0; i < 160; i += 2) {
    mix(work, (i >> 1) & 7, block[parseInt(SIGMA[i], 16)], block[parseInt(SIGMA[i + 1], 16)]);
  }
  for (let i = 16; i--;) state[i & 7] ^= work[i];
}
