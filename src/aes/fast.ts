// JerryScript puts any integer of over 28 bits on its heap, which makes each operation on it ten times as dear. So a
// column is held as two halves: `top` has rows 0 and 1, and `low` rows 2 and 3. Bits above 16 are ignored.
import { fail } from "../base/fail.js";
import { keyLength } from "./checks.js";
import type { Cipher } from "./cipher.js";
import { double } from "./field.js";
import { FIRST_KEY } from "./round.js";
import { sharedTables } from "./shared-tables.js";
import type { Tables } from "./tables.js";
import { anyWiped, checkNotWiped } from "./wiped.js";

type Numbers = number[] | Int32Array | Uint16Array;

/** JerryScript reads a plain array twice as fast. Espruino, whose buffers alone have a length, would keep it as a list. */
function quickToRead(array: Int32Array | Uint16Array): Numbers {
  return (array.buffer as { length?: number }).length ? array : [].slice.call(array);
}

/**
 * Like `aes`, but encrypts through T-tables, which take 2 kB more RAM. They live and die with their S-box.
 * @example const sealed = ccmSeal(fastAes(key), nonce, data, 8);
 */
export function fastAes(key: Uint8Array, tables?: Tables): Cipher {
  const owned: Tables & { rounds_?: Numbers[] } = tables || sharedTables();
  const sbox = owned.sbox;
  const length = keyLength(key);
  // The S-box takes 4 to 0xf2, which is negative in an Int8Array.
  if (sbox[4] < 0) fail("bytes", "the tables are Uint8Arrays");
  const bytes = new Uint8Array(length * 4 + (FIRST_KEY + 7 * 4) * 4);
  const buffer = bytes.buffer;
  bytes.set(key, FIRST_KEY * 4);
  // `expandKey`, but in place and a byte at a time, which spares a bundle 140 bytes of the portable round's steps.
  for (let i = FIRST_KEY * 4 + length, roundConstant = 1; i < bytes.length; i++) {
    const position = (i - FIRST_KEY * 4) % length;
    // RotWord comes at the start of each key's length. So does SubWord, and in AES-256 half way too.
    const byte = bytes[i - (position > 3 ? 4 : position > 2 ? 7 : 3)];
    bytes[i] = bytes[i - length] ^ (position % (length > 24 ? 16 : length) < 4 ? sbox[byte] : byte);
    if (!position) {
      bytes[i] ^= roundConstant;
      roundConstant = double(roundConstant);
    }
  }
  const block = new Uint8Array(buffer, 0, 16);
  const schedule = new Uint16Array(buffer);
  const copy = quickToRead(schedule);
  // SubBytes and MixColumns in one look-up of three bytes. With s from the S-box, the table for even rows has
  // (2s, s, 3s): what the row adds to its own half, and from the second byte on what it adds to the other. The one for
  // odd rows has (3s, 2s, 3s), and the other half gets the sum of both pairs, (s, s).
  const rounds = (owned.rounds_ =
    owned.rounds_ ||
    [0, 0x100].map((odd) =>
      quickToRead(new Int32Array(sbox).map((s) => (double(s) * (0x10001 + odd)) ^ (s * (odd ? 0x10001 : 0x10100)))),
    ));
  return {
    words_: new Int32Array(buffer),
    copy_: copy,
    tables_: owned,
    encrypt_(input: Uint8Array): Uint8Array {
      // Locals are registers in JerryScript; a closure's variables are looked up by name.
      const halves = schedule;
      const keys = copy;
      const even = rounds[0];
      const odd = rounds[1];
      const last = keys.length - 8;
      if (anyWiped) checkNotWiped(new Int32Array(buffer));
      block.set(input);
      let i = FIRST_KEY * 2;
      let top0 = halves[0] ^ keys[i++];
      let low0 = halves[1] ^ keys[i++];
      let top1 = halves[2] ^ keys[i++];
      let low1 = halves[3] ^ keys[i++];
      let top2 = halves[4] ^ keys[i++];
      let low2 = halves[5] ^ keys[i++];
      let top3 = halves[6] ^ keys[i++];
      let low3 = halves[7] ^ keys[i++];
      let row1: number, row3: number, rows01: number, rows23: number;
      let nextTop0: number, nextLow0: number, nextLow1: number, nextLow2: number;
      while (i < last) {
        // Each paragraph makes a column. A half that a later one still reads waits under another name.
        rows01 = even[top0 & 255] ^ (row1 = odd[(top1 >> 8) & 255]);
        rows23 = even[low2 & 255] ^ (row3 = odd[(low3 >> 8) & 255]);
        nextTop0 = rows01 ^ row3 ^ (rows23 >> 8) ^ keys[i++];
        nextLow0 = rows23 ^ row1 ^ (rows01 >> 8) ^ keys[i++];

        rows01 = even[top1 & 255] ^ (row1 = odd[(top2 >> 8) & 255]);
        rows23 = even[low3 & 255] ^ (row3 = odd[(low0 >> 8) & 255]);
        top1 = rows01 ^ row3 ^ (rows23 >> 8) ^ keys[i++];
        nextLow1 = rows23 ^ row1 ^ (rows01 >> 8) ^ keys[i++];

        rows01 = even[top2 & 255] ^ (row1 = odd[(top3 >> 8) & 255]);
        rows23 = even[low0 & 255] ^ (row3 = odd[(low1 >> 8) & 255]);
        top2 = rows01 ^ row3 ^ (rows23 >> 8) ^ keys[i++];
        nextLow2 = rows23 ^ row1 ^ (rows01 >> 8) ^ keys[i++];

        rows01 = even[top3 & 255] ^ (row1 = odd[(top0 >> 8) & 255]);
        rows23 = even[low1 & 255] ^ (row3 = odd[(low2 >> 8) & 255]);
        top3 = rows01 ^ row3 ^ (rows23 >> 8) ^ keys[i++];
        low3 = rows23 ^ row1 ^ (rows01 >> 8) ^ keys[i++];

        top0 = nextTop0;
        low0 = nextLow0;
        low1 = nextLow1;
        low2 = nextLow2;
      }
      // The last round has no MixColumns, so it takes s from the middle of the even table. ShiftRows takes the rows of
      // half n from halves 5n and 5n + 2, modulo 8.
      const state = [top0, low0, top1, low1, top2, low2, top3, low3];
      for (let n = 8; n--;) {
        halves[n] =
          ((even[state[(n * 5) & 7] & 255] >> 8) & 255) ^
          (even[(state[(n * 5 + 2) & 7] >> 8) & 255] & 0xff00) ^
          keys[last + n];
      }
      return block;
    },
  };
}
