import { double } from "./field.js";

/** The S-box, and its inverse once something has decrypted. Both hold no secret. */
export interface Tables {
  sbox: Uint8Array;
  inverse?: Uint8Array;
}

/**
 * Generates an S-box that the caller owns (FIPS 197 section 5.1.1).
 * @example const tables = createTables(); const cipher = aes(key, tables);
 */
export function createTables(): Tables {
  const sbox = new Uint8Array(256);
  const powers = new Uint8Array(256);
  let i: number;
  let value = 1;
  // The powers of 3 visit every non-zero byte, and the inverse of 3^i is 3^(255 - i).
  for (i = 0; i < 256; value ^= double(value)) powers[i++] = value;
  for (sbox[0] = 0x63; i--;) {
    value = powers[255 - i];
    value ^= (value * 2) ^ (value * 4) ^ (value * 8) ^ (value * 16);
    sbox[powers[i]] = value ^ (value >> 8) ^ 0x63;
  }
  return { sbox };
}

/** The inverse S-box, generated at first use. */
export function inverseOf(tables: Tables): Uint8Array {
  let inverse = tables.inverse;
  if (!inverse) {
    inverse = tables.inverse = new Uint8Array(256);
    for (let i = 256; i--;) inverse[tables.sbox[i]] = i;
  }
  return inverse;
}
