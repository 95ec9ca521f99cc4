import { copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";

/**
 * Encrypts or decrypts any length in OFB mode (SP 800-38A section 6.4).
 * It does not authenticate, and an IV must never be used twice under one key.
 * @example const ciphertext = ofb(cipher, iv, data);
 */
export function ofb(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const keystream = copyIv(iv);
  out = output(data, out);
  for (let at = 0; at < data.length; at++) {
    if (!(at & 15)) keystream.set(cipher.encrypt_(keystream));
    out[at] ^= keystream[at & 15];
  }
  return out;
}
