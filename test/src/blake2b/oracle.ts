// BLAKE2b's F in true 64-bit arithmetic, for byte counts that no test could hash its way to.
import { SIGMA } from "../../../src/blake2/sigma.js";
import { initialWords } from "../../../src/blake2b/compress.js";
import { hex } from "../../support/bytes.js";

export const COUNTS = [2 ** 31 + 128, 2 ** 32, 2 ** 32 + 128, 2 ** 53 - 128];

const LANES = ["048c", "159d", "26ae", "37bf", "05af", "16bc", "278d", "349e"];
const digits = (text) => [...text].map((digit) => parseInt(digit, 16));
const wide = (array) => new BigUint64Array(array.slice().buffer);

/** The next state, in hex. */
export function wideCompress(state, block, count, last) {
  const [h, m, schedule] = [wide(state), wide(block), digits(SIGMA + SIGMA.slice(0, 32))];
  const v = BigUint64Array.of(...h, ...wide(initialWords()));
  v[12] ^= BigInt(count);
  if (last) v[14] = ~v[14];
  function step(sum, addend, turned, bits, word = 0n) {
    v[sum] += v[addend] + word;
    v[turned] ^= v[sum];
    v[turned] = (v[turned] >> bits) | (v[turned] << (64n - bits));
  }
  for (let i = 0; i < 96; i++) {
    const [a, b, c, d] = digits(LANES[i % 8]);
    step(a, b, d, 32n, m[schedule[2 * i]]);
    step(c, d, b, 24n);
    step(a, b, d, 16n, m[schedule[2 * i + 1]]);
    step(c, d, b, 63n);
  }
  return hex(h.map((word, i) => word ^ v[i] ^ v[i + 8]).buffer);
}
