// The derivations of key delivery, version 1, as docs/link-format.md gives them. Board and host both run this.
import { join, part, textBytes } from "./words.js";

/** AES-128-CMAC. */
export type Mac = (key: Uint8Array, data: Uint8Array) => Uint8Array;

export const NONCE_BYTES = 13;
const KEY = 16;

/**
 * The KDF in counter mode of SP 800-108, for one block. With a counter of 32 bits the input starts with a zero byte,
 * as no first block or counter block of CCM does.
 */
function derive(cmac: Mac, key: Uint8Array, purpose: string, context: ArrayLike<number>): Uint8Array {
  const label = [0, 0, 0, 1].concat(textBytes("sensorseal 1 " + purpose), 0);
  return cmac(key, join(join(label, context), [0, 0, 0, 128]));
}

/** Extraction and then expansion, by section 5 of SP 800-56C, with its default salt. */
export function deliveryKey(cmac: Mac, shared: Uint8Array, hostPoint: Uint8Array, boardPoint: Uint8Array): Uint8Array {
  return derive(cmac, cmac(new Uint8Array(KEY), shared), "delivery", join(hostPoint, boardPoint));
}

/** A delivery key and a report key are each used once for a file, so its name is the nonce. */
export function nonceOf(file: string): Uint8Array {
  const nonce = new Uint8Array(NONCE_BYTES);
  nonce.set(textBytes(file));
  return nonce;
}

/**
 * A MAC for each key in the body of a slot, over the challenge and what comes before the keys. It is under a derived
 * key, so nothing that a caller chooses is ever enciphered under a key that seals adverts or frames.
 */
export function proofOf(cmac: Mac, body: Uint8Array, challenge: Uint8Array): Uint8Array {
  const start = body.length % KEY;
  // Espruino cannot make an empty view.
  const message = start ? join(challenge, part(body, 0, start)) : challenge;
  let proof: ArrayLike<number> = [];
  for (let at = start; at < body.length; at += KEY) {
    proof = join(proof, cmac(derive(cmac, part(body, at, KEY), "proof", []), message));
  }
  return proof as Uint8Array;
}

/** Seals the error of one trial, which may quote a key. */
export function reportKey(cmac: Mac, body: Uint8Array, challenge: Uint8Array): Uint8Array {
  return derive(cmac, part(body, body.length - KEY, KEY), "report", challenge);
}
