// GCM, SP 800-38D.
import { lengthOf, view } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import type { Cipher } from "./cipher.js";
import { ghash } from "./ghash.js";

/** What one message needs from the key and the nonce: H and J0 of section 7.1. */
interface Message {
  subkey_: Uint8Array;
  counter_: Uint8Array;
}

/** Refuses what section 5.2.1 does not allow. Gives the plaintext's length; `opening` takes off the tag. */
function gcmLength(nonce: Uint8Array, data: Uint8Array, tagLength: number, opening?: boolean): number {
  if (!lengthOf(nonce)) fail("nonce", "a GCM nonce is at least 1 byte, and best 12");
  if ([4, 8, 12, 13, 14, 15, 16].every((allowed) => allowed !== tagLength)) {
    fail("tag", `a GCM tag length is 4, 8, 12, 13, 14, 15 or 16, not ${Number(tagLength)}`);
  }
  const length = lengthOf(data) - (opening ? tagLength : 0);
  if (length < 0) fail("auth", "the sealed message is shorter than its tag");
  if (length > 0xfffffffe0) fail("length", `GCM allows messages up to 2^36 - 32 bytes, not ${length}`);
  return length;
}

function begin(cipher: Cipher, nonce: Uint8Array): Message {
  const block = new Uint8Array(16);
  const subkey = new Uint8Array(cipher.encrypt_(block));
  if (nonce.length != 12) return { subkey_: subkey, counter_: ghash(subkey, new Uint8Array(0), nonce) };
  block.set(nonce);
  block[15] = 1;
  return { subkey_: subkey, counter_: block };
}

/** GCTR from the block after J0 (section 6.5). Unlike `ctr`, it counts in the last 32 bits alone. */
function applyKeystream(cipher: Cipher, message: Message, data: Uint8Array, out: Uint8Array): Uint8Array {
  const counter = new Uint8Array(message.counter_);
  let keystream!: Uint8Array;
  for (let at = 0; at < data.length; at++) {
    if (!(at & 15)) {
      for (let i = 16; i-- > 12 && counter[i]++ > 254;);
      keystream = cipher.encrypt_(counter);
    }
    out[at] = data[at] ^ keystream[at & 15];
  }
  return out;
}

function tagOf(cipher: Cipher, message: Message, ciphertext: Uint8Array, aad?: Uint8Array): Uint8Array {
  const tag = ghash(message.subkey_, aad !== undefined && lengthOf(aad) ? aad : new Uint8Array(0), ciphertext);
  const mask = cipher.encrypt_(message.counter_);
  for (let i = 16; i--;) tag[i] ^= mask[i];
  return tag;
}

/**
 * Encrypts and authenticates: gives the ciphertext, then the tag, as WebCrypto does. Never use a nonce twice under
 * one key: that reveals both messages and lets anyone forge more.
 * @example const sealed = gcmSeal(aes(key), nonce, data, 16);
 */
export function gcmSeal(
  cipher: Cipher,
  nonce: Uint8Array,
  data: Uint8Array,
  tagLength: number,
  aad?: Uint8Array,
): Uint8Array {
  const length = gcmLength(nonce, data, tagLength);
  const message = begin(cipher, nonce);
  const sealed = applyKeystream(cipher, message, data, new Uint8Array(length + tagLength));
  sealed.set(view(tagOf(cipher, message, view(sealed, 0, length), aad), 0, tagLength), length);
  return sealed;
}

/**
 * Checks and decrypts what `gcmSeal` made. On a bad tag it throws, having decrypted nothing.
 * @example const data = gcmOpen(aes(key), nonce, sealed, 16);
 */
export function gcmOpen(
  cipher: Cipher,
  nonce: Uint8Array,
  sealed: Uint8Array,
  tagLength: number,
  aad?: Uint8Array,
): Uint8Array {
  const length = gcmLength(nonce, sealed, tagLength, true);
  const message = begin(cipher, nonce);
  const ciphertext = view(sealed, 0, length);
  const tag = tagOf(cipher, message, ciphertext, aad);
  let difference = 0;
  for (let i = tagLength; i--;) difference |= tag[i] ^ sealed[length + i];
  // An Int8Array's bytes differ above bit 7.
  if (difference & 255) fail("auth", "the tag does not match: wrong key, nonce or associated data, or changed bytes");
  return applyKeystream(cipher, message, ciphertext, new Uint8Array(length));
}
