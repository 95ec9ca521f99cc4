// The parts of RIPEMD-160 (Dobbertin, Bosselaers and Preneel, 1996) that Two-Track-MAC is made of.

/** The permutation rho, a hex digit each. It turns one round's order of message words into the next one's. */
const RHO = "74d1a6f3c0952eb8";

/** The rotation for each message word, in each of the five rounds. Both lines use it. */
const SHIFTS = "befc5879bdef6798cdbf6997cfbd7877dfeb7768dedc5569ebce8655fcfe9986fcdd9586ebcb8655";

/** Each round's constant: five for the left line, and five for the right. */
const CONSTANTS = [
  0, 0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xa953fd4e, 0x50a28be6, 0x5c4dd124, 0x6d703ef3, 0x7a6d76e9, 0,
];

/** Runs the 80 steps of the left or right line from five words, and gives the amount by which each word has grown. */
export function runLine(start: Int32Array, block: Int32Array, right: boolean): number[] {
  let a = start[0];
  let b = start[1];
  let c = start[2];
  let d = start[3];
  let e = start[4];
  const order = new Uint8Array(16);
  // The right line starts from the permutation pi.
  for (let i = 16; i--;) order[i] = right ? (9 * i + 5) & 15 : i;
  for (let round = 0; round < 5; round++) {
    // The lines take the five Boolean functions in opposite orders.
    const which = right ? 4 - round : round;
    const constant = CONSTANTS[right ? 5 + round : round];
    for (let i = 0; i < 16; i++) {
      const word = order[i];
      order[i] = parseInt(RHO[word], 16);
      const shift = parseInt(SHIFTS[round * 16 + word], 16);
      // prettier-ignore
      const mixed =
        which == 0 ? b ^ c ^ d :
        which == 1 ? (b & c) | (~b & d) :
        which == 2 ? (b | ~c) ^ d :
        which == 3 ? (b & d) | (c & ~d) :
        b ^ (c | ~d);
      const sum = (a + mixed + block[word] + constant) | 0;
      a = e;
      e = d;
      d = (c << 10) | (c >>> 22);
      c = b;
      b = (((sum << shift) | (sum >>> (32 - shift))) + a) | 0;
    }
  }
  return [a - start[0], b - start[1], c - start[2], d - start[3], e - start[4]];
}

/** The 64 bytes from `at` of the padded message: the data, 0x80, zeros, and the data's length in bits as 64 bits. */
export function paddedBlock(data: Uint8Array, at: number): Int32Array {
  const length = data.length;
  const words = new Int32Array(16);
  const bytes = new Uint8Array(words.buffer);
  for (let i = 0; i < 64 && at + i <= length; i++) bytes[i] = at + i < length ? data[at + i] : 0x80;
  if (length - at < 56) words.set([length << 3, (length / 0x20000000) | 0], 14);
  return words;
}
