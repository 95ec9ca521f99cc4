// BLAKE2s, RFC 7693 section 3.3.
import { lengthOf, view, zero } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { compress } from "./compress.js";
import { initialState, parameterBlock, type Blake2sOptions } from "./parameters.js";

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
  const parameters = parameterBlock(options === undefined ? {} : options);
  const state = initialState(parameters);
  const words = new Int32Array(16);
  const block = new Uint8Array(words.buffer);
  // A key makes up the whole first block.
  let filled = parameters[1] && 64;
  let count = 0;
  if (filled) block.set(options!.key!);

  function checkOpen(): void {
    if (count < 0) fail("finished", "this hash has given its digest; start another");
  }

  function flush(last: boolean): void {
    count += filled;
    compress(state, words, count, last);
    zero(words);
    filled = 0;
  }

  const hash: Blake2s = {
    update(data): Blake2s {
      checkOpen();
      for (let at = 0, length = lengthOf(data); at < length;) {
        // A full block waits for more input, since the last one is compressed differently.
        if (filled > 63) flush(false);
        const size = Math.min(64 - filled, length - at);
        block.set(view(data, at, size), filled);
        filled += size;
        at += size;
      }
      return hash;
    },
    digest(): Uint8Array {
      checkOpen();
      flush(true);
      count = -1;
      const digest = new Uint8Array(new Uint8Array(state.buffer, 0, parameters[0]));
      zero(state);
      return digest;
    },
  };
  return hash;
}

/**
 * The digest of a whole message, plain or keyed.
 * @example const digest = blake2s(data, { key, length: 16 });
 */
export function blake2s(data: Uint8Array, options?: Blake2sOptions): Uint8Array {
  return createBlake2s(options).update(data).digest();
}
