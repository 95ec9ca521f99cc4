import type { Cipher } from "./cipher.js";
import { double } from "./field.js";
import { FIRST_KEY } from "./key-schedule.js";
import { mixColumn, rotate, substitute } from "./round.js";
import { inverseOf } from "./tables.js";
import { anyWiped, checkNotWiped } from "./wiped.js";

/** InvCipher, FIPS 197 section 5.3. It stands apart so that a bundle which never decrypts a block leaves it out. */
export function decryptBlock(cipher: Cipher, input: Uint8Array): Uint8Array {
  const words = cipher.words_;
  const inverse = inverseOf(cipher.tables_);
  const block = new Uint8Array(words.buffer, 0, 16);
  if (anyWiped) checkNotWiped(words);
  block.set(input);
  for (let i = words.length; i-- > FIRST_KEY;) {
    const first = i + 4 >= words.length;
    const column = words[i] ^ (first ? words[i & 3] : substitute(inverse, words, (i & 7) ^ 4, 3));
    // InvMixColumns is MixColumns after a multiplication by 4x^2 + 5.
    words[i & 7] =
      first || i < FIRST_KEY + 4 ? column : mixColumn(column ^ double(double(column ^ rotate(rotate(column)))));
  }
  return block;
}
