/** Multiplies each of a word's four bytes by x in GF(2^8): xtime, FIPS 197 section 4.2. */
export function double(word: number): number {
  return ((word & 0x7f7f7f7f) << 1) ^ (((word >> 7) & 0x01010101) * 27);
}
