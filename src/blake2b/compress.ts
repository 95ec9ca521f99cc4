// The compression function F, RFC 7693 section 3.2. No board has 64-bit numbers, so a word is two halves, the low first.
import { SIGMA } from "../blake2/sigma.js";

const HALF = 0x100000000;

/** IV, section 2.6. */
export function initialWords(): Int32Array {
  return new Int32Array([
    0xf3bcc908, 0x6a09e667, 0x84caa73b, 0xbb67ae85, 0xfe94f82b, 0x3c6ef372, 0x5f1d36f1, 0xa54ff53a, 0xade682d1,
    0x510e527f, 0x2b3e6c1f, 0x9b05688c, 0xfb41bd6b, 0x1f83d9ab, 0x137e2179, 0x5be0cd19,
  ]);
}

/**
 * G, section 3.1: on column `step` of the work vector if that is below 4, and else on a diagonal. `x` and `y` are places
 * in the message. Low halves are added unsigned, so that the carry is what lies above 32 bits; a bit operator or a
 * store drops it. All is written out, because a call costs an interpreter more than the work does.
 */
function mix(work: Uint32Array, message: Uint32Array, step: number, x: number, y: number): void {
  const slant = step >> 2;
  const first = (step & 3) * 2;
  const second = 8 + ((step + slant) & 3) * 2;
  const third = 16 + ((step + slant * 2) & 3) * 2;
  const fourth = 24 + ((step - slant) & 3) * 2;

  // a += b + x, and d = (d ^ a) rotated by 32.
  let aLow = work[first] + work[second] + message[x];
  let aHigh = work[first + 1] + work[second + 1] + message[x + 1] + ((aLow / HALF) | 0);
  const dLow = (work[fourth + 1] ^ aHigh) >>> 0;
  const dHigh = work[fourth] ^ aLow;

  // c += d, and b = (b ^ c) rotated by 24.
  let cLow = work[third] + dLow;
  let cHigh = work[third + 1] + dHigh + ((cLow / HALF) | 0);
  let low = work[second] ^ cLow;
  let high = work[second + 1] ^ cHigh;
  const bLow = ((low >>> 24) | (high << 8)) >>> 0;
  const bHigh = (high >>> 24) | (low << 8);

  // a += b + y, and d = (d ^ a) rotated by 16.
  work[first] = aLow = (aLow >>> 0) + bLow + message[y];
  work[first + 1] = aHigh += bHigh + message[y + 1] + ((aLow / HALF) | 0);
  low = dLow ^ aLow;
  high = dHigh ^ aHigh;
  work[fourth] = (low >>> 16) | (high << 16);
  work[fourth + 1] = (high >>> 16) | (low << 16);

  // c += d, and b = (b ^ c) rotated by 63.
  work[third] = cLow = (cLow >>> 0) + work[fourth];
  work[third + 1] = cHigh += work[fourth + 1] + ((cLow / HALF) | 0);
  low = bLow ^ cLow;
  high = bHigh ^ cHigh;
  work[second] = (low << 1) | (high >>> 31);
  work[second + 1] = (high << 1) | (low >>> 31);
}

/** Folds a block into the state. `count` is the number of bytes so far, this block's included, and is below 2^53. */
export function compress(state: Int32Array, block: Int32Array, count: number, last: boolean): void {
  const message = new Uint32Array(block.buffer);
  const work = new Uint32Array(32);
  work.set(state);
  work.set(initialWords(), 16);
  work[24] ^= count % HALF;
  work[25] ^= Math.floor(count / HALF);
  if (last) {
    work[28] ^= -1;
    work[29] ^= -1;
  }
  // Twelve rounds, of which the last two take the schedule of the first two.
  for (let i = 0; i < 192; i += 2) {
    mix(work, message, (i >> 1) & 7, parseInt(SIGMA[i % 160], 16) * 2, parseInt(SIGMA[(i % 160) + 1], 16) * 2);
  }
  for (let i = 32; i--;) state[i & 15] ^= work[i];
}
