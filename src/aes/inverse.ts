import type { Cipher } from "./cipher.js";
import { double } from "./field.js";
import { FIRST_KEY, INV_SHIFT_ROWS, mixColumn, rotWord, subBytes } from "./round.js";
import { inverseOf } from "./tables.js";
import { anyWiped, checkNotWiped } from "./wiped.js";

/** InvCipher, FIPS 197 section 5.3. It stands apart so that a bundle which never decrypts a block leaves it out. */
export function decryptBlock(cipher: Cipher, input: Uint8Array): Uint8Array {
  const words = cipher.words_;
  const inverse = inverseOf(cipher.tables_);
  const state = new Uint8Array(words.buffer, 0, 16);
  if (anyWiped) checkNotWiped(words);
  state.set(input);
  for (let i = words.length; i-- > FIRST_KEY;) {
    // The keys are taken from the end. The first round has no InvShiftRows and InvSubBytes.
    const first = i + 4 >= words.length;
    const shifted = first ? words[i % 4] : subBytes(inverse, words, (i + 4) % 8, INV_SHIFT_ROWS);
    const column = shifted ^ words[i]; // AddRoundKey
    // InvMixColumns, in all rounds but the first and last, is MixColumns after a multiplication by 4x^2 + 5.
    words[i % 8] =
      first || i < FIRST_KEY + 4 ? column : mixColumn(column ^ double(double(column ^ rotWord(rotWord(column)))));
  }
  return state;
}
