// CMAC, SP 800-38B and RFC 4493.
import { lengthOf } from "../base/bytes.js";
import type { Cipher } from "./cipher.js";

/** Multiplies by x in GF(2^128), with no branch on the secret bit (section 6.1). */
function doubleBlock(block: Uint8Array): void {
  let carry = (block[0] >> 7) * 0x87;
  for (let i = 16; i--; carry >>= 8) block[i] = carry ^= block[i] << 1;
}

/**
 * The 16-byte tag of a message of any length. It needs no nonce and hides nothing. Give it a key of its own.
 * @example const tag = cmac(aes(key), data);
 */
export function cmac(cipher: Cipher, data: Uint8Array): Uint8Array {
  const length = lengthOf(data);
  const mac = new Uint8Array(16);
  const subkey = new Uint8Array(cipher.encrypt_(mac));
  doubleBlock(subkey);
  for (let at = 0; at < length; at++) {
    if (at && !(at & 15)) mac.set(cipher.encrypt_(mac));
    mac[at & 15] ^= data[at];
  }
  if (!length || length & 15) {
    mac[length & 15] ^= 0x80;
    doubleBlock(subkey);
  }
  for (let i = 16; i--;) mac[i] ^= subkey[i];
  mac.set(cipher.encrypt_(mac));
  return mac;
}
