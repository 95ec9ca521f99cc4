import { fail } from "../base/fail.js";
import { keyLength } from "./checks.js";
import { double } from "./field.js";
import { FIRST_KEY, NO_SHIFT, rotWord, subBytes } from "./round.js";

/** KeyExpansion, FIPS 197 section 5.2. Its Nk is `keyWords`, and its w[i] is `words[FIRST_KEY + i]`. */
export function expandKey(key: Uint8Array, sbox: Uint8Array): Int32Array {
  const keyWords = keyLength(key) / 4;
  // The S-box takes 4 to 0xf2, which is negative in an Int8Array.
  if (sbox[4] < 0) fail("bytes", "the tables are Uint8Arrays");
  // There are Nk + 6 rounds, and one more round key than that.
  const words = new Int32Array(keyWords * 4 + (FIRST_KEY + 7 * 4));
  new Uint8Array(words.buffer).set(key, FIRST_KEY * 4);
  for (let i = FIRST_KEY + keyWords, roundConstant = 1; i < words.length; i++) {
    const position = (i - FIRST_KEY) % keyWords;
    // SubWord comes at the start of each Nk words, and in AES-256 half way too. It may go before RotWord or after.
    let word = position == 0 || (keyWords > 6 && position == 4) ? subBytes(sbox, words, i - 1, NO_SHIFT) : words[i - 1];
    if (position == 0) {
      word = rotWord(word) ^ roundConstant;
      roundConstant = double(roundConstant);
    }
    words[i] = words[i - keyWords] ^ word;
  }
  return words;
}
