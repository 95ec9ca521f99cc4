import { copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";

/**
 * Encrypts or decrypts any length in CTR mode (SP 800-38A section 6.5), counting over all 128 bits, big-endian.
 * It does not authenticate, and a counter block must never be used twice under one key.
 * @example const ciphertext = ctr(cipher, iv, data);
 */
export function ctr(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  iv = copyIv(iv);
  out = output(data, out);
  let keystream!: Uint8Array;
  for (let at = 0; at < data.length; at++) {
    if (!(at & 15)) {
      keystream = cipher.encrypt_(iv);
      for (let i = 16; i-- && iv[i]++ > 254;);
    }
    out[at] ^= keystream[at & 15];
  }
  return out;
}
