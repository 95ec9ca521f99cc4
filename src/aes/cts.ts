// CBC with ciphertext stealing, variant CS3 of the addendum to SP 800-38A: the last two blocks always change places.
import { lengthOf, view } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { cbcDecrypt, cbcEncrypt } from "./cbc.js";
import { output } from "./checks.js";
import type { Cipher } from "./cipher.js";
import { decryptBlock } from "./inverse.js";

/** A copy of the data, filled up to whole blocks with zeros. */
function wholeBlocks(data: Uint8Array): Uint8Array {
  const length = lengthOf(data);
  if (length < 16) fail("length", `ciphertext stealing needs at least 16 bytes, not ${length}`);
  const blocks = new Uint8Array(length + (-length & 15));
  blocks.set(data);
  return blocks;
}

/** Swaps the last two blocks, if there are two. */
function swapLast(blocks: Uint8Array): Uint8Array {
  for (let at = blocks.length - 16; at > 15 && at < blocks.length; at++) {
    const byte = blocks[at];
    blocks[at] = blocks[at - 16];
    blocks[at - 16] = byte;
  }
  return blocks;
}

/**
 * Encrypts 16 bytes or more to as many bytes, in CBC-CS3 (that of Kerberos). It does not authenticate, and its IV
 * must be unpredictable.
 * @example const ciphertext = cbcCtsEncrypt(cipher, iv, data);
 */
export function cbcCtsEncrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const blocks = wholeBlocks(data);
  return output(view(swapLast(cbcEncrypt(cipher, iv, blocks, blocks)), 0, data.length), out);
}

/**
 * Undoes `cbcCtsEncrypt`.
 * @example const data = cbcCtsDecrypt(cipher, iv, ciphertext);
 */
export function cbcCtsDecrypt(cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  const blocks = wholeBlocks(data);
  if (data.length & 15) {
    // The bytes that were left out met only zeros, so the last whole block gives them back.
    const stolen = decryptBlock(cipher, view(blocks, blocks.length - 32, 16));
    for (let at = data.length; at & 15; at++) blocks[at] = stolen[at & 15];
  }
  return output(view(cbcDecrypt(cipher, iv, swapLast(blocks), blocks), 0, data.length), out);
}
