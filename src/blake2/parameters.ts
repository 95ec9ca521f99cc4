// Here `size` is the longest digest: 32 bytes for BLAKE2s and 64 for BLAKE2b. Every other length follows from it.
import { lengthOf } from "../base/bytes.js";
import { fail } from "../base/fail.js";

export interface Options {
  key?: Uint8Array;
  length?: number;
  salt?: Uint8Array;
  personalisation?: Uint8Array;
}

function hashName(size: number): string {
  return size > 32 ? "BLAKE2b" : "BLAKE2s";
}

/** The parameter block (RFC 7693 section 2.5, and the BLAKE2 paper for its second half), after checking the options. */
export function parameterBlock(size: number, options: Options): Uint8Array {
  function lengthUpTo(most: number, code: string, bytes?: Uint8Array): number {
    const length = bytes === undefined ? 0 : lengthOf(bytes);
    if (length > most) fail(code, `a ${hashName(size)} ${code} is at most ${most} bytes, not ${length}`);
    return length;
  }

  // A key in place of the options, or a misspelt name, would otherwise give an unkeyed digest in silence.
  if (!options || typeof options != "object" || (options as ArrayBuffer).byteLength) {
    fail("option", "the options are an object, such as { key, length }");
  }
  for (const name in options) {
    if (["key", "length", "salt", "personalisation"].indexOf(name) < 0) {
      fail("option", "the options are key, length, salt and personalisation, and there is another");
    }
  }
  const length = options.length === undefined ? size : options.length;
  if (length !== (length | 0) || length < 1 || length > size) {
    fail("length", `a ${hashName(size)} digest is 1 to ${size} bytes, not ${Number(length)}`);
  }
  const block = new Uint8Array(size);
  block.set([length, lengthUpTo(size, "key", options.key), 1, 1]);
  if (lengthUpTo(size / 4, "salt", options.salt)) block.set(options.salt!, size / 2);
  if (lengthUpTo(size / 4, "personalisation", options.personalisation))
    block.set(options.personalisation!, (size / 4) * 3);
  return block;
}
