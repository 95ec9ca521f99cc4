// PKCS#7 padding, RFC 5652 section 6.3.
import { lengthOf, view } from "../base/bytes.js";
import { fail } from "../base/fail.js";

/**
 * Adds 1 to 16 bytes, so that the length is a whole number of blocks.
 * @example const ciphertext = cbcEncrypt(cipher, iv, pad(data));
 */
export function pad(data: Uint8Array): Uint8Array {
  let length = lengthOf(data);
  const count = 16 - (length % 16);
  const padded = new Uint8Array(length + count);
  padded.set(data);
  while (length < padded.length) padded[length++] = count;
  return padded;
}

/**
 * Takes off what `pad` added. Authenticate first: whoever learns which ciphertexts fail here can decrypt them.
 * @example const data = unpad(cbcDecrypt(cipher, iv, ciphertext));
 */
export function unpad(data: Uint8Array): Uint8Array {
  const length = lengthOf(data);
  const count = data[length - 1];
  let bad = length % 16 || +!(count > 0 && count <= 16);
  for (let i = 0; i < 16; i++) bad |= ((i - count) >> 8) & (data[length - 1 - i] ^ count);
  if (bad) fail("padding", "the data does not end in PKCS#7 padding: the key or IV is wrong, or it was not padded");
  return new Uint8Array(view(data, 0, length - count));
}
