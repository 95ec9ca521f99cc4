// ECB, SP 800-38A section 6.1. Equal blocks stay equal and nothing is authenticated: use it only to interoperate.
import { lengthOf, view } from "../base/bytes.js";
import { checkBlocks, output } from "./checks.js";
import type { BlockFunction, Cipher } from "./cipher.js";
import { decryptBlock } from "./inverse.js";

function eachBlock(transform: BlockFunction, data: Uint8Array, out?: Uint8Array): Uint8Array {
  checkBlocks(lengthOf(data));
  out = output(data, out);
  for (let at = 0; at < data.length; at += 16) out.set(transform(view(out, at, 16)), at);
  return out;
}

/**
 * Encrypts whole blocks, each by itself.
 * @example const ciphertext = ecbEncrypt(cipher, pad(data));
 */
export function ecbEncrypt(cipher: Cipher, data: Uint8Array, out?: Uint8Array): Uint8Array {
  return eachBlock(cipher.encrypt_, data, out);
}

/**
 * Undoes `ecbEncrypt`.
 * @example const data = unpad(ecbDecrypt(cipher, ciphertext));
 */
export function ecbDecrypt(cipher: Cipher, data: Uint8Array, out?: Uint8Array): Uint8Array {
  return eachBlock((block) => decryptBlock(cipher, block), data, out);
}
