import type { Cipher } from "./cipher.js";
import { expandKey } from "./key-schedule.js";
import { FIRST_KEY, mixColumn } from "./round.js";
import { sharedTables } from "./shared-tables.js";
import type { Tables } from "./tables.js";
import { anyWiped, checkNotWiped } from "./wiped.js";

/** SubBytes and MixColumns in one look-up, for each of the four rows. They live and die with their S-box. */
function roundTables(tables: Tables & { rounds_?: Int32Array[] }): Int32Array[] {
  return (tables.rounds_ =
    tables.rounds_ ||
    [0, 8, 16, 24].map((shift) => {
      const table = new Int32Array(256);
      for (let i = 256; i--;) table[i] = mixColumn(tables.sbox[i] << shift);
      return table;
    }));
}

/**
 * Like `aes`, but encrypts through T-tables, which take 4 kB more RAM.
 * @example const sealed = ccmSeal(fastAes(key), nonce, data, 8);
 */
export function fastAes(key: Uint8Array, tables?: Tables): Cipher {
  const owned = tables || sharedTables();
  const schedule = expandKey(key, owned.sbox);
  const rounds = roundTables(owned);
  const block = new Uint8Array(schedule.buffer, 0, 16);
  return {
    words_: schedule,
    tables_: owned,
    encrypt_(input: Uint8Array): Uint8Array {
      // Locals are registers in JerryScript; a closure's variables are looked up by name.
      const words = schedule;
      const sbox = owned.sbox;
      const t0 = rounds[0];
      const t1 = rounds[1];
      const t2 = rounds[2];
      const t3 = rounds[3];
      const last = words.length - 4;
      if (anyWiped) checkNotWiped(words);
      block.set(input);
      let i = FIRST_KEY;
      let a = words[0] ^ words[i++];
      let b = words[1] ^ words[i++];
      let c = words[2] ^ words[i++];
      let d = words[3] ^ words[i++];
      while (i < last) {
        const e = t0[a & 255] ^ t1[(b >> 8) & 255] ^ t2[(c >> 16) & 255] ^ t3[d >>> 24] ^ words[i++];
        const f = t0[b & 255] ^ t1[(c >> 8) & 255] ^ t2[(d >> 16) & 255] ^ t3[a >>> 24] ^ words[i++];
        const g = t0[c & 255] ^ t1[(d >> 8) & 255] ^ t2[(a >> 16) & 255] ^ t3[b >>> 24] ^ words[i++];
        d = t0[d & 255] ^ t1[(a >> 8) & 255] ^ t2[(b >> 16) & 255] ^ t3[c >>> 24] ^ words[i++];
        a = e;
        b = f;
        c = g;
      }
      // The last round has no MixColumns.
      for (let column = 0; column < 4; column++) {
        words[column] =
          (sbox[a & 255] | (sbox[(b >> 8) & 255] << 8) | (sbox[(c >> 16) & 255] << 16) | (sbox[d >>> 24] << 24)) ^
          words[i++];
        const first = a;
        a = b;
        b = c;
        c = d;
        d = first;
      }
      return block;
    },
  };
}
