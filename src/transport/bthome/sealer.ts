import { view } from "../../base/bytes.js";

/** Seals one advert at a time in buffers of its own, so that the beacon's steady state copies nothing. */
export interface Sealer {
  /** 13 bytes. */
  nonce_: Uint8Array;
  /** 19 bytes: at most 15 of plaintext, and room for the tag. */
  message_: Uint8Array;
  /** Turns the first `length` bytes of the message into their ciphertext and a 4-byte tag. */
  seal_(length: number): void;
}

/** A sealer for a back end that has nothing faster than its `ccmSeal`. */
export function sealerOver<Cipher>(
  seal: (cipher: Cipher, nonce: Uint8Array, data: Uint8Array, tagLength: number) => Uint8Array,
  cipher: Cipher,
): Sealer {
  const nonce = new Uint8Array(13);
  const message = new Uint8Array(19);
  return {
    nonce_: nonce,
    message_: message,
    seal_: (length) => message.set(seal(cipher, nonce, view(message, 0, length), 4)),
  };
}
