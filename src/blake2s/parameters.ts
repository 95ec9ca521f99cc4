import { lengthOf } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { initialWords } from "./compress.js";

/**
 * Each of these changes the whole digest.
 * @example const options: Blake2sOptions = { key, length: 16 };
 */
export interface Blake2sOptions {
  /** Up to 32 bytes. With a key, the digest is a message authentication code. */
  key?: Uint8Array;
  /** The digest's length: 1 to 32 bytes, and by default 32. */
  length?: number;
  /** Up to 8 bytes, filled up with zeros. */
  salt?: Uint8Array;
  /** Up to 8 bytes that name a purpose, filled up with zeros. */
  personalisation?: Uint8Array;
}

function lengthUpTo(most: number, code: string, bytes?: Uint8Array): number {
  const length = bytes === undefined ? 0 : lengthOf(bytes);
  if (length > most) fail(code, `a BLAKE2s ${code} is at most ${most} bytes, not ${length}`);
  return length;
}

/** The parameter block (RFC 7693 section 2.5, and the BLAKE2 paper for its second half), after checking the options. */
export function parameterBlock(options: Blake2sOptions): Uint8Array {
  // A key in place of the options, or a misspelt name, would otherwise give an unkeyed digest in silence.
  if (!options || typeof options != "object") fail("option", "the options are an object, such as { key, length }");
  for (const name in options) {
    if (["key", "length", "salt", "personalisation"].indexOf(name) < 0) {
      fail("option", "the options are key, length, salt and personalisation, and there is another");
    }
  }
  const length = options.length === undefined ? 32 : options.length;
  if (length !== (length & 63) || length < 1 || length > 32) {
    fail("length", `a BLAKE2s digest is 1 to 32 bytes, not ${Number(length)}`);
  }
  const block = new Uint8Array(32);
  block.set([length, lengthUpTo(32, "key", options.key), 1, 1]);
  if (lengthUpTo(8, "salt", options.salt)) block.set(options.salt!, 16);
  if (lengthUpTo(8, "personalisation", options.personalisation)) block.set(options.personalisation!, 24);
  return block;
}

/** The state before any input. Like every CPU that runs this, BLAKE2s is little-endian. */
export function initialState(parameters: Uint8Array): Int32Array {
  const words = new Int32Array(parameters.buffer);
  const state = initialWords();
  for (let i = 8; i--;) state[i] ^= words[i];
  return state;
}
