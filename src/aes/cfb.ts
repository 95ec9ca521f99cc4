// CFB with 128-bit segments, SP 800-38A section 6.3. It does not authenticate, and its IV must be unpredictable.
import { copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";

function cfb(decrypting: boolean, cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const feedback = copyIv(iv);
  out = output(data, out);
  let keystream!: Uint8Array;
  for (let at = 0; at < data.length; at++) {
    if (!(at & 15)) keystream = cipher.encrypt_(feedback);
    const byte = out[at];
    out[at] ^= keystream[at & 15];
    feedback[at & 15] = decrypting ? byte : out[at];
  }
  return out;
}

/**
 * Encrypts any length in CFB128.
 * @example const ciphertext = cfbEncrypt(cipher, iv, data);
 */
export function cfbEncrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  return cfb(false, cipher, iv, data, out);
}

/**
 * Undoes `cfbEncrypt`.
 * @example const data = cfbDecrypt(cipher, iv, ciphertext);
 */
export function cfbDecrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  return cfb(true, cipher, iv, data, out);
}
