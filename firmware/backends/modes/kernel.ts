// Loads and calls the native code of the modes; firmware/native/espruino/modes.c is the other side.
import type { Cipher } from "../../../src/aes/cipher.js";
import type { Tables } from "../../../src/aes/tables.js";
import { fail } from "../../../src/base/fail.js";
import {
  addressOf,
  findNative,
  flatCode,
  thumbFunctionAt,
  toArrayBuffer,
  toFlatString,
  type FlatString,
  type Part,
} from "../../../src/hal/espruino-native.js";
import { CHAIN_AT, ENTRY_AT, SBOX_AT, SHARES_CODE, thumbCode } from "../../target/linked.js";
import { OWN_SBOX } from "./operations.js";

/** Only `aes` of this folder gives a cipher a layout: the length of its words in bytes, and perhaps OWN_SBOX. */
export interface NativeCipher extends Cipher {
  layout_?: number;
}

const CHAIN_BYTES = 21;

/** What `execute` gives for a wiped cipher. Other values above 0 are a sensorseal_status. */
export const WIPED = 1;

function nowhere(): number {
  return 1;
}

/** The address of the code. Until that is loaded, it is one where none could run. */
export let locateCode: () => number = nowhere;
export let run: ReturnType<typeof thumbFunctionAt>;
/** Where native code finds an IV or a nonce, and leaves the next IV. */
export let chain: Uint8Array;
/** `chain.set`, which Espruino takes longer to find than to run. */
export let setChain: Uint8Array["set"];
/** The tables of every cipher that is given none. Their S-box lies behind the code. */
export let shared: Tables;

function present(text: FlatString | undefined): FlatString {
  return text || fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** Takes up the code that starts here. It may be part of a beacon's or a link's image, and so share their AES. */
export function adopt(image: FlatString, start: number): void {
  if (SHARES_CODE) findNative();
  run = thumbFunctionAt(image, start + ENTRY_AT);
  chain = new Uint8Array(toArrayBuffer(image), start + CHAIN_AT, CHAIN_BYTES);
  setChain = chain.set.bind(chain);
  shared = shared || {};
  shared.sbox = new Uint8Array(toArrayBuffer(image), start + SBOX_AT, 256);
  locateCode = addressOf.bind(0, image, 1);
  run(); // which generates the S-box
}

/**
 * Loads the code unless it can run where it is: a defragmentation by 2v27 to 2v29 may leave it at any address.
 * Making a flat string may defragment, so this comes after the last of those.
 */
export function load(): void {
  findNative();
  if (locateCode() & 3) adopt(present(flatCode(thumbCode())), 0);
}

/**
 * Lets go of the code and its S-box, unless a beacon or a link runs in them. Their RAM is free once the ciphers that
 * use them are gone too.
 * @example dropTables();
 */
export function dropTables(): void {
  if (SHARES_CODE) return;
  locateCode = nowhere;
  run = chain = setChain = shared = undefined!;
}

/** Bytes in one piece. No part may be a view that runs past its buffer, or Espruino never returns. */
export function flatBytes(parts: Part): Uint8Array {
  return new Uint8Array(toArrayBuffer(present(toFlatString([parts]))));
}

/** Runs an operation in place. The words and the bytes are each in one piece. */
export function execute(
  request: number,
  words: Int32Array | Uint8Array,
  bytes: Uint8Array,
  length: number,
  start?: Uint8Array,
  details?: number[],
): number {
  if (locateCode() & 3) load();
  if (start) setChain(start);
  if (details) setChain(details, 16);
  return run(request, addressOf(words, 1), addressOf(bytes, 1), length);
}

/** The same with any cipher. One from a portable module may lie in pieces, so it is copied for the call. */
export function executeWith(
  operation: number,
  cipher: NativeCipher,
  bytes: Uint8Array,
  length: number,
  start: Uint8Array,
  details?: number[],
): number {
  if (cipher.layout_) return execute(operation + cipher.layout_, cipher.words_, bytes, length, start, details);
  const size = cipher.words_.byteLength;
  const copy = flatBytes({ data: 0, count: size + 256 });
  try {
    copy.set(new Uint8Array(cipher.words_.buffer));
    // A wiped cipher has no S-box.
    copy.set(cipher.tables_.sbox || [], size);
    return execute(operation + size + OWN_SBOX, copy, bytes, length, start, details);
  } finally {
    copy.fill(0);
  }
}
