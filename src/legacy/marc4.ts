// RC4, less the start of its keystream: Crypto++'s Weak::MARC4.
import { lengthOf } from "../base/bytes.js";
import { fail } from "../base/fail.js";

/** The key schedule: a permutation of the 256 bytes. */
function shuffled(key: Uint8Array): Uint8Array {
  const length = lengthOf(key);
  if (length < 1 || length > 256) fail("key", `a MARC4 key is 1 to 256 bytes, not ${length}`);
  const state = new Uint8Array(256);
  for (let i = 256; i--;) state[i] = i;
  for (let i = 0, j = 0; i < 256; i++) {
    const moved = state[i];
    j = (j + moved + key[i % length]) & 255;
    state[i] = state[j];
    state[j] = moved;
  }
  return state;
}

/**
 * Encrypts or decrypts, after dropping `discard` bytes of the keystream; 0 gives plain RC4. This cipher is broken, and
 * two messages under one key give each other away. Use it only for data that already exists.
 * @example const plain = marc4(key, ciphertext);
 */
export function marc4(key: Uint8Array, data: Uint8Array, discard = 256): Uint8Array {
  const length = lengthOf(data);
  if (discard !== (discard | 0) || discard < 0) fail("discard", "discard is a whole number of bytes, 0 to 2^31 - 1");
  const out = new Uint8Array(length);
  const state = shuffled(key);
  for (let at = 0 - discard, i = 0, j = 0; at < length; at++) {
    i = (i + 1) & 255;
    const moved = state[i];
    j = (j + moved) & 255;
    state[i] = state[j];
    state[j] = moved;
    if (at >= 0) out[at] = data[at] ^ state[(state[i] + moved) & 255];
  }
  // The state can be run back to the key. Espruino copies zeros far sooner than it loops.
  state.set(new Uint8Array(256));
  return out;
}
