// The derivations of key delivery, version 1, as docs/key-delivery.md gives them. Board and host both run this.
import { aes } from "../aes/cipher.js";
import { cmac } from "../aes/cmac.js";
import { join, part, textBytes } from "./words.js";

/** Of every CCM tag in the exchange. */
export const DELIVERY_TAG = 16;

const KEY = 16;

/**
 * The KDF in counter mode of SP 800-108, for one block. With a counter of 32 bits the input starts with a zero byte,
 * as no first block or counter block of CCM does.
 */
function derive(key: Uint8Array, purpose: string, context: ArrayLike<number>): Uint8Array {
  const label = [0, 0, 0, 1].concat(textBytes("sensorseal 1 " + purpose), 0);
  return cmac(aes(key), join(join(label, context), [0, 0, 0, 128]));
}

/** Extraction and then expansion, by section 5 of SP 800-56C, with its default salt. */
export function deliveryKey(shared: Uint8Array, hostPoint: Uint8Array, boardPoint: Uint8Array): Uint8Array {
  return derive(cmac(aes(new Uint8Array(KEY)), shared), "delivery", join(hostPoint, boardPoint));
}

/** A delivery key and a report key are each used once for a file, so its name is the nonce. */
export function nonceOf(file: string): Uint8Array {
  const nonce = new Uint8Array(13);
  nonce.set(textBytes(file));
  return nonce;
}

/**
 * A MAC for each key in the body of a slot, over the challenge and what comes before the keys. It is under a derived
 * key, so nothing that a caller chooses is ever enciphered under a key that seals adverts or frames.
 */
export function proofOf(body: Uint8Array, challenge: Uint8Array): Uint8Array {
  const start = body.length % KEY;
  // Espruino cannot make an empty view.
  const message = start ? join(challenge, part(body, 0, start)) : challenge;
  let proof: ArrayLike<number> = [];
  for (let at = start; at < body.length; at += KEY) {
    proof = join(proof, cmac(aes(derive(part(body, at, KEY), "proof", [])), message));
  }
  return proof as Uint8Array;
}

/** Seals the error of one trial, which may quote a key. */
export function reportKey(body: Uint8Array, challenge: Uint8Array): Uint8Array {
  return derive(part(body, body.length - KEY, KEY), "report", challenge);
}
