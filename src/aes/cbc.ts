// CBC, SP 800-38A section 6.2. It does not authenticate, and its IV must be unpredictable.
import { lengthOf, view } from "../base/bytes.js";
import { checkBlocks, copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";
import { decryptBlock } from "./inverse.js";

/**
 * Encrypts whole blocks.
 * @example const ciphertext = cbcEncrypt(cipher, iv, pad(data));
 */
export function cbcEncrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const chain = copyIv(iv);
  checkBlocks(lengthOf(data));
  out = output(data, out);
  for (let at = 0; at < data.length; at += 16) {
    for (let i = 16; i--;) chain[i] ^= out[at + i];
    chain.set(cipher.encrypt_(chain));
    out.set(chain, at);
  }
  return out;
}

/**
 * Undoes `cbcEncrypt`.
 * @example const data = unpad(cbcDecrypt(cipher, iv, ciphertext));
 */
export function cbcDecrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const chain = copyIv(iv);
  checkBlocks(lengthOf(data));
  out = output(data, out);
  for (let at = 0; at < data.length; at += 16) {
    const block = decryptBlock(cipher, view(out, at, 16));
    for (let i = 16; i--;) {
      const plain = block[i] ^ chain[i];
      chain[i] = out[at + i];
      out[at + i] = plain;
    }
  }
  return out;
}
