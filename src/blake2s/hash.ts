// BLAKE2s, RFC 7693.
import { startHash } from "../blake2/stream.js";
import { compress, initialWords } from "./compress.js";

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

/**
 * BLAKE2s over a message that comes in pieces.
 * @example const hash: Blake2s = createBlake2s();
 */
export interface Blake2s {
  /** Takes the next piece, of any length. */
  update(data: Uint8Array): Blake2s;
  /** Gives the digest and clears the state. Using the hash afterwards is an error. */
  digest(): Uint8Array;
}

/**
 * Starts a hash that holds one 64-byte block, however long the message is.
 * @example const digest = createBlake2s({ key, salt }).update(first).update(second).digest();
 */
export function createBlake2s(options?: Blake2sOptions): Blake2s {
  return startHash(32, initialWords(), compress, options);
}

/**
 * The digest of a whole message, plain or keyed.
 * @example const digest = blake2s(data, { key, length: 16 });
 */
export function blake2s(data: Uint8Array, options?: Blake2sOptions): Uint8Array {
  return createBlake2s(options).update(data).digest();
}
