import { createCipheriv } from "node:crypto";
import fc from "fast-check";
import { anyBytes, anyKey } from "../../support/bytes.js";

/** Ciphertext and tag, from node:crypto. */
export function nodeSeal(key, nonce, data, tagLength, aad = new Uint8Array(0)) {
  const cipher = createCipheriv(`aes-${key.length * 8}-ccm`, key, nonce, { authTagLength: tagLength });
  cipher.setAAD(aad, { plaintextLength: data.length });
  // An empty array with no buffer behind it makes OpenSSL skip the tag, so the data is always a view.
  const body = cipher.update(Buffer.concat([data, Buffer.alloc(1)]).subarray(0, data.length));
  return new Uint8Array(Buffer.concat([body, cipher.final(), cipher.getAuthTag()]));
}

export const anyMessage = fc.record({
  key: anyKey,
  nonce: anyBytes(7, 13),
  data: anyBytes(0, 70),
  tagLength: fc.constantFrom(4, 6, 8, 10, 12, 14, 16),
  aad: fc.option(anyBytes(0, 40), { nil: undefined }),
});
