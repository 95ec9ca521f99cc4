import { copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";

/** XORs the keystream into the first `length` bytes, and moves `counter` on. For callers that have checked both. */
export function applyCounter(cipher: Cipher, counter: Uint8Array, bytes: Uint8Array, length: number): Uint8Array {
  let keystream!: Uint8Array;
  for (let at = 0; at < length; at++) {
    if (!(at & 15)) {
      keystream = cipher.encrypt_(counter);
      for (let i = 16; i-- && counter[i]++ > 254;);
    }
    bytes[at] ^= keystream[at & 15];
  }
  return bytes;
}

/**
 * Encrypts or decrypts any length in CTR mode (SP 800-38A section 6.5), counting over all 128 bits, big-endian.
 * It does not authenticate, and a counter block must never be used twice under one key.
 * @example const ciphertext = ctr(cipher, iv, data);
 */
export function ctr(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  return applyCounter(cipher, copyIv(iv), output(data, out), data.length);
}
