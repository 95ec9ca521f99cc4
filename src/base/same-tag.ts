import { lengthOf } from "./bytes.js";

/**
 * Whether a received tag is the expected one. It reads every byte, so that its time does not show a forger how much of
 * a guess was right. A tag of another length, or of none, never matches.
 * @example if (!sameTag(blake2b(data, { key }), received)) throw new Error("forged");
 */
export function sameTag(expected: Uint8Array, received: Uint8Array): boolean {
  let at = lengthOf(expected);
  if (at != lengthOf(received) || !at) return false;
  let difference = 0;
  while (at--) difference |= expected[at] ^ received[at];
  // An Int8Array's bytes differ from a Uint8Array's above the eighth bit.
  return !(difference & 255);
}
