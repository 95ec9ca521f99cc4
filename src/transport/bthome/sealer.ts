/** Gives an advert's ciphertext, and then its 4-byte tag. */
export type Sealer = (nonce: Uint8Array, data: Uint8Array) => Uint8Array;

export function sealerOver<Cipher>(
  seal: (cipher: Cipher, nonce: Uint8Array, data: Uint8Array, tagLength: number) => Uint8Array,
  cipher: Cipher,
): Sealer {
  return (nonce, data) => seal(cipher, nonce, data, 4);
}
