// BLAKE2b, RFC 7693.
import { startHash } from "../blake2/stream.js";
import { compress, initialWords } from "./compress.js";

/**
 * Each of these changes the whole digest.
 * @example const options: Blake2bOptions = { key, length: 32 };
 */
export interface Blake2bOptions {
  /** Up to 64 bytes. With a key, the digest is a message authentication code. */
  key?: Uint8Array;
  /** The digest's length: 1 to 64 bytes, and by default 64. */
  length?: number;
  /** Up to 16 bytes, filled up with zeros. */
  salt?: Uint8Array;
  /** Up to 16 bytes that name a purpose, filled up with zeros. */
  personalisation?: Uint8Array;
}

/**
 * BLAKE2b over a message that comes in pieces.
 * @example const hash: Blake2b = createBlake2b();
 */
export interface Blake2b {
  /** Takes the next piece, of any length. */
  update(data: Uint8Array): Blake2b;
  /** Gives the digest and clears the state. Using the hash afterwards is an error. */
  digest(): Uint8Array;
}

/**
 * Starts a hash that holds one 128-byte block, however long the message is.
 * @example const digest = createBlake2b({ key, salt }).update(first).update(second).digest();
 */
export function createBlake2b(options?: Blake2bOptions): Blake2b {
  return startHash(64, initialWords(), compress, options);
}

/**
 * The digest of a whole message, plain or keyed.
 * @example const digest = blake2b(data, { key, length: 32 });
 */
export function blake2b(data: Uint8Array, options?: Blake2bOptions): Uint8Array {
  return createBlake2b(options).update(data).digest();
}
