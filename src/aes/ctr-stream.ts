import { fail } from "../base/fail.js";
import { copyIv, output } from "./checks.js";
import type { Cipher } from "./cipher.js";
import { anyWiped } from "./wiped.js";

/** CTR over a message that comes in pieces. */
export interface CtrStream {
  /** Encrypts or decrypts the next piece, of any length. */
  update(data: Uint8Array, out?: Uint8Array): Uint8Array;
  /** Moves to this byte of the message. */
  seek(position: number): void;
  /** Starts another message. */
  setIv(iv: Uint8Array): void;
}

/**
 * Starts a CTR stream. However the message is cut up, the result is that of one call to `ctr`.
 * @example const stream = createCtr(cipher, iv); stream.seek(1000); stream.update(piece);
 */
export function createCtr(cipher: Cipher, iv: Uint8Array): CtrStream {
  let start = copyIv(iv);
  let position = 0;
  let stale = true;
  const keystream = new Uint8Array(16);

  function refill(): void {
    for (let i = 16, carry = Math.floor(position / 16); i--; carry = Math.floor(carry / 256)) {
      carry += start[i];
      keystream[i] = carry % 256;
    }
    keystream.set(cipher.encrypt_(keystream));
    stale = false;
  }

  function seek(to: number): void {
    if (!(to >= 0 && to < 9e15) || to !== Math.floor(to))
      fail("position", "a position is a whole number of bytes, from 0");
    position = to;
    stale = true;
  }

  return {
    seek,
    setIv(next): void {
      start = copyIv(next);
      seek(0);
    },
    update(data, out): Uint8Array {
      // The keystream in hand may be from a key that has been wiped since.
      if (anyWiped) refill();
      out = output(data, out);
      for (let at = 0, offset = position % 16; at < data.length; at++, position++, offset = (offset + 1) & 15) {
        if (stale || !offset) refill();
        out[at] ^= keystream[offset];
      }
      return out;
    },
  };
}
