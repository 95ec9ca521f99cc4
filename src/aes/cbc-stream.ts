import { lengthOf, view } from "../base/bytes.js";
import { cbcDecrypt, cbcEncrypt } from "./cbc.js";
import { checkBlocks, copyIv } from "./checks.js";
import type { Cipher } from "./cipher.js";
import { anyWiped } from "./wiped.js";

/** CBC over a message that comes in pieces. It neither pads nor unpads. */
export interface CbcStream {
  /** Takes a piece of any length, and gives the blocks that are now whole. */
  update(data: Uint8Array): Uint8Array;
  /** Throws if part of a block is left over. */
  end(): void;
  /** Starts another message. */
  setIv(iv: Uint8Array): void;
}

function createStream(mode: typeof cbcEncrypt, cipher: Cipher, iv: Uint8Array, decrypting: boolean): CbcStream {
  let chain = copyIv(iv);
  let rest = new Uint8Array(0);
  return {
    setIv(next): void {
      chain = copyIv(next);
      rest = new Uint8Array(0);
    },
    end(): void {
      checkBlocks(rest.length);
    },
    update(data): Uint8Array {
      // A wiped cipher refuses this, even if the piece does not fill a block.
      if (anyWiped) cipher.encrypt_(chain);
      const joined = new Uint8Array(rest.length + lengthOf(data));
      joined.set(rest);
      joined.set(data, rest.length);
      const left = joined.length % 16;
      const whole = joined.length - left;
      const result = mode(cipher, chain, view(joined, 0, whole));
      if (whole) chain.set(view(decrypting ? joined : result, whole - 16, 16));
      rest = new Uint8Array(view(joined, whole, left));
      return result;
    },
  };
}

/**
 * Starts CBC encryption. However the message is cut up, the result is that of one call to `cbcEncrypt`.
 * @example const stream = createCbcEncrypt(cipher, iv); stream.update(piece); stream.end();
 */
export function createCbcEncrypt(cipher: Cipher, iv: Uint8Array): CbcStream {
  return createStream(cbcEncrypt, cipher, iv, false);
}

/**
 * Starts CBC decryption.
 * @example const stream = createCbcDecrypt(cipher, iv); stream.update(piece); stream.end();
 */
export function createCbcDecrypt(cipher: Cipher, iv: Uint8Array): CbcStream {
  return createStream(cbcDecrypt, cipher, iv, true);
}
