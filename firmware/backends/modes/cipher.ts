// Ciphers on native code. They have the members of a portable one, so either kind works with any mode.
import { keyLength } from "../../../src/aes/checks.js";
import { FIRST_KEY } from "../../../src/aes/round.js";
import type { Tables } from "../../../src/aes/tables.js";
import { refuseWiped } from "../../../src/aes/wiped.js";
import { fail } from "../../../src/base/fail.js";
import { execute, flatBytes, load, shared, type NativeCipher } from "./kernel.js";
import { ECB_ENCRYPT, EXPAND_KEY, OWN_SBOX } from "./operations.js";

/**
 * Expands a 16-, 24- or 32-byte key. The first call loads the native code, which all ciphers share.
 * @example const ciphertext = ctr(aes(key), iv, data);
 */
export function aes(key: Uint8Array, tables?: Tables): NativeCipher {
  const length = keyLength(key);
  // The S-box takes 4 to 0xf2, which is negative in an Int8Array.
  if (tables && tables.sbox[4] < 0) fail("bytes", "the tables are Uint8Arrays");
  load();
  const size = length * 4 + (FIRST_KEY + 7 * 4) * 4;
  const layout = tables ? size + OWN_SBOX : size;
  const bytes = flatBytes({ data: 0, count: tables ? size + 256 : size });
  const words = new Int32Array(bytes.buffer, 0, size / 4);
  const state = new Uint8Array(bytes.buffer, 0, 16);
  bytes.set(key, FIRST_KEY * 4);
  // The caller's S-box may have no address, and fetching one would slow every call.
  if (tables) bytes.set(tables.sbox, size);
  execute(EXPAND_KEY + layout, words, state, length);
  return {
    words_: words,
    layout_: layout,
    tables_: tables || shared,
    encrypt_(input: Uint8Array): Uint8Array {
      state.set(input);
      return execute(ECB_ENCRYPT + layout, words, state, 16) ? refuseWiped() : state;
    },
  };
}
