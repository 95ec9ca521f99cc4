// Two-Track-MAC (den Boer, Van Rompay, Preneel and Vandewalle, 2001), as submitted to NESSIE: Crypto++'s TTMAC.
import { lengthOf, zero } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { paddedBlock, runLine } from "./ripemd.js";

/**
 * Takes each track through its line, and makes both anew from the two results. For the last block the tracks change
 * lines, and the first is left holding the five words of the tag.
 */
function absorb(first: Int32Array, second: Int32Array, block: Int32Array, last: boolean): void {
  const left = runLine(last ? second : first, block, false);
  const right = runLine(last ? first : second, block, true);
  for (let i = 5; i--;) {
    first[i] = last ? right[i] - left[i] : left[(i + 1) % 5] - right[(i + 3) % 5] + (i == 0 ? left[4] : 0);
    second[i] = left[(i + 3) % 5] - right[(i + 4) % 5] + (i == 1 ? left[2] : 0);
  }
}

/** A shorter tag is made of sums of the five words, so it is not the start of a longer one. */
function fold(words: Int32Array, count: number): Int32Array {
  const tag = new Int32Array(count);
  for (let i = count; i--;) tag[i] = words[i] + (count < 5 ? words[i + 1] + words[(i + 3) % 5] : 0);
  if (count == 1) tag[0] += words[2] + words[4];
  return tag;
}

/**
 * The tag of a message under a 20-byte key: 4, 8, 12, 16 or 20 bytes. Use it only for data that already exists.
 * @example const genuine = sameTag(ttmac(key, data), received);
 */
export function ttmac(key: Uint8Array, data: Uint8Array, length = 20): Uint8Array {
  if (lengthOf(key) != 20) fail("key", `a Two-Track-MAC key is 20 bytes, not ${key.length}`);
  if (length !== (length & 28) || !length || length > 20) {
    fail("length", `a Two-Track-MAC tag is 4, 8, 12, 16 or 20 bytes, not ${Number(length)}`);
  }
  const first = new Int32Array(5);
  new Uint8Array(first.buffer).set(key);
  const second = new Int32Array(first);
  for (let at = 0, last = false; !last; at += 64) {
    // The last block has room for 55 bytes beside its padding.
    last = lengthOf(data) - at < 56;
    absorb(first, second, paddedBlock(data, at), last);
  }
  const tag = fold(first, length >> 2);
  zero(first);
  zero(second);
  return new Uint8Array(tag.buffer);
}
