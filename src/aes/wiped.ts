// Copies of a cipher share its words and nothing else, so the words themselves must tell that they are wiped.
import { zero } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import type { Cipher } from "./cipher.js";
import { FIRST_KEY } from "./round.js";
import type { Tables } from "./tables.js";

/** A bundle with no `wipe` never sets this, so its build drops every check that stands behind it. */
export let anyWiped = false;

/**
 * Overwrites the expanded key; using the cipher, a copy of it or a stream over it is then an error. Your own copy of
 * the key is yours to clear.
 * @example wipe(cipher); key.fill(0);
 */
export function wipe(cipher: Cipher): void {
  anyWiped = true;
  zero(cipher.words_);
  zero(cipher.copy_ || []);
  // For modes from another bundle, which has not heard of any wipe. Decryption starts by reading the tables.
  cipher.encrypt_ = refuseWiped;
  cipher.tables_ = Object.defineProperty({}, "inverse", { get: refuseWiped }) as Tables;
}

export function refuseWiped(): never {
  return fail("wiped", "this cipher's key has been wiped");
}

/** No key expands to all zeros: were its first round keys zero, the S-box and round constant would fill the next. */
export function checkNotWiped(words: Int32Array): void {
  let bits = 0;
  for (let i = FIRST_KEY; i <= FIRST_KEY + 8; i++) bits |= words[i];
  if (!bits) refuseWiped();
}
