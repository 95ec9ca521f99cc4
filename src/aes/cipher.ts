import { expandKey } from "./key-schedule.js";
import { FIRST_KEY, mixColumn, SHIFT_ROWS, subBytes } from "./round.js";
import { sharedTables } from "./shared-tables.js";
import type { Tables } from "./tables.js";
import { anyWiped, checkNotWiped } from "./wiped.js";

/** Transforms 16 bytes. The result is the cipher's own scratch space, good until its next call. */
export type BlockFunction = (input: Uint8Array) => Uint8Array;

/** An expanded key. Members that end in an underscore are internal, and device builds rename them. */
export interface Cipher {
  encrypt_: BlockFunction;
  words_: Int32Array;
  tables_: Tables;
  /** The words in another form, which `wipe` must clear too. */
  copy_?: number[] | Int32Array | Uint16Array;
}

/**
 * Expands a 16-, 24- or 32-byte key. One cipher serves any number of messages, in any mode.
 * @example const sealed = ccmSeal(aes(key), nonce, data, 8);
 */
export function aes(key: Uint8Array, tables?: Tables): Cipher {
  tables = tables || sharedTables();
  const sbox = tables.sbox;
  const words = expandKey(key, sbox);
  const state = new Uint8Array(words.buffer, 0, 16);
  return {
    words_: words,
    tables_: tables,
    // Cipher, FIPS 197 section 5.1, a column at a time.
    encrypt_(input: Uint8Array): Uint8Array {
      if (anyWiped) checkNotWiped(words);
      state.set(input);
      for (let i = FIRST_KEY; i < words.length; i++) {
        // Round 0 takes the input as it is. The others have SubBytes and ShiftRows, and all but the last MixColumns.
        const column = i < FIRST_KEY + 4 ? words[i % 4] : subBytes(sbox, words, (i + 4) % 8, SHIFT_ROWS);
        const mixed = i < FIRST_KEY + 4 || i + 4 >= words.length ? column : /*#__NOINLINE__*/ mixColumn(column);
        words[i % 8] = mixed ^ words[i]; // AddRoundKey
      }
      return state;
    },
  };
}
