// CCM, SP 800-38C and RFC 3610.
import { lengthOf, view } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { ccmLength } from "./ccm-checks.js";
import type { Cipher } from "./cipher.js";
import { applyCounter } from "./ctr.js";

/** Flags, nonce and a big-endian number: the shape of B0 and of the counter blocks (appendices A.2.1 and A.3). */
function format(nonce: Uint8Array, flags: number, value: number): Uint8Array {
  const block = new Uint8Array(16);
  block[0] = flags + 14 - nonce.length;
  block.set(nonce, 1);
  for (let i = 15; value; value >>>= 8) block[i--] = value;
  return block;
}

/** The CBC-MAC of the formatted input, encrypted under counter block 0 (section 6.1). */
function tagOf(cipher: Cipher, nonce: Uint8Array, data: Uint8Array, tagLength: number, aad?: Uint8Array): Uint8Array {
  const aadLength = aad === undefined ? 0 : lengthOf(aad);
  const mac = format(nonce, (aadLength && 64) + tagLength * 4 - 8, data.length);
  let at = 16;
  const absorb = (bytes: ArrayLike<number>): void => {
    for (let i = 0; i < bytes.length; i++) {
      if (at > 15) {
        mac.set(cipher.encrypt_(mac));
        at = 0;
      }
      mac[at++] ^= bytes[i];
    }
  };
  if (aadLength) {
    if (aadLength >= 0xff00) absorb([0xff, 0xfe, aadLength >> 24, aadLength >> 16]);
    absorb([aadLength >> 8, aadLength]);
    absorb(aad!);
    at = 16;
  }
  absorb(data);
  mac.set(cipher.encrypt_(mac));
  return applyCounter(cipher, format(nonce, 0, 0), view(mac, 0, tagLength), tagLength);
}

/**
 * Encrypts and authenticates: gives the ciphertext, then the tag. Never use a nonce twice under one key.
 * @example const sealed = ccmSeal(aes(key), nonce, data, 8);
 */
export function ccmSeal(
  cipher: Cipher,
  nonce: Uint8Array,
  data: Uint8Array,
  tagLength: number,
  aad?: Uint8Array,
): Uint8Array {
  const sealed = new Uint8Array(ccmLength(nonce, data, tagLength) + tagLength);
  sealed.set(tagOf(cipher, nonce, data, tagLength, aad), data.length);
  sealed.set(data);
  return applyCounter(cipher, format(nonce, 0, 1), sealed, data.length);
}

/**
 * Checks and decrypts what `ccmSeal` made. On a bad tag it throws, and releases no plaintext.
 * @example const data = ccmOpen(aes(key), nonce, sealed, 8);
 */
export function ccmOpen(
  cipher: Cipher,
  nonce: Uint8Array,
  sealed: Uint8Array,
  tagLength: number,
  aad?: Uint8Array,
): Uint8Array {
  const length = ccmLength(nonce, sealed, tagLength, true);
  const data = applyCounter(cipher, format(nonce, 0, 1), new Uint8Array(view(sealed, 0, length)), length);
  const tag = tagOf(cipher, nonce, data, tagLength, aad);
  let difference = 0;
  while (tagLength--) difference |= tag[tagLength] ^ sealed[length + tagLength];
  // An Int8Array's bytes differ above bit 7.
  if (difference & 255)
    fail("auth", "the tag does not match: the key, nonce or associated data is wrong, or the bytes changed");
  return data;
}
