import { keyLength } from "./checks.js";
import { fail } from "../base/fail.js";
import { double } from "./field.js";
import { rotate, substitute } from "./round.js";

/** A cipher's memory starts with two states, which the rounds write in turn. The round keys follow. */
export const FIRST_KEY = 8;

/** KeyExpansion, FIPS 197 section 5.2. */
export function expandKey(key: Uint8Array, sbox: Uint8Array): Int32Array {
  const keyWords = keyLength(key) / 4;
  // The S-box takes 4 to 0xf2, which is negative in an Int8Array.
  if (sbox[4] < 0) fail("bytes", "the tables are Uint8Arrays");
  const words = new Int32Array(keyWords * 4 + (28 + FIRST_KEY));
  new Uint8Array(words.buffer).set(key, FIRST_KEY * 4);
  for (let i = keyWords + FIRST_KEY, roundConstant = 1; i < words.length; i++) {
    const position = (i - FIRST_KEY) % keyWords;
    // SubWord starts each key's worth of words, and in AES-256 comes half way too.
    let word = (position * keyWords) % 32 ? words[i - 1] : substitute(sbox, words, i - 1, 0);
    if (!position) {
      word = rotate(word) ^ roundConstant;
      roundConstant = double(roundConstant);
    }
    words[i] = word ^ words[i - keyWords];
  }
  return words;
}
