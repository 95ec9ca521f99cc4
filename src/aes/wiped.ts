// Copies of a cipher share its words and nothing else, so the words themselves must tell that they are wiped.
import { zero } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { FIRST_KEY } from "./round.js";

/** A bundle with no `wipe` never sets this, so its build drops every check that stands behind it. */
export let anyWiped = false;

export function wipeWords(words: Int32Array): void {
  anyWiped = true;
  zero(words);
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
