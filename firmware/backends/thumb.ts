// The back end for Espruino on Cortex-M: one native call a message. firmware/native/espruino/entry.c lays out a job.
// An interpreted step costs about as much as a whole AES block, so the usual paths here take as few as they can.
import { fail, keyLength, lengthOf } from "../../src/aes/checks.js";
import {
  addressOf,
  findNative,
  placeCode,
  thumbFunction,
  toArrayBuffer,
  toFlatString,
  type FlatString,
  type NativeFunction,
  type Part,
} from "../../src/hal/espruino-native.js";
import type { Sealer } from "../../src/transport/bthome/sealer.js";
import { thumbCode } from "./thumb-code.js";

/** A key followed by its length. Native code expands it anew for each message, which is cheaper than keeping it. */
export interface ThumbCipher {
  key_: FlatString;
}

type Ccm = (cipher: ThumbCipher, nonce: Uint8Array, data: Uint8Array, tag: number, aad?: Uint8Array) => Uint8Array;

let code: FlatString;
let run: NativeFunction;
let Bytes: Uint8ArrayConstructor;

function outOfMemory(): never {
  return fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** Also called when a defragmentation has left the code at an address where it cannot run, as 2v27 to 2v29 may. */
function load(): void {
  findNative();
  code = placeCode(thumbCode()) || outOfMemory();
  run = thumbFunction(code);
}

/**
 * Takes a 16-, 24- or 32-byte key. The first call loads the native code, which all ciphers share.
 * @example const sealed = ccmSeal(aes(key), nonce, data, 8);
 */
export function aes(key: Uint8Array): ThumbCipher {
  if (!code) load();
  Bytes = Uint8Array;
  return { key_: toFlatString(keyLength(key) && key, key.length) || outOfMemory() };
}

/** What native code cannot see for itself: types, and numbers that do not fit the byte that it is given. */
function checkArguments(nonce: Uint8Array, data: Uint8Array, tagLength: number): void {
  if (lengthOf(nonce) > 13) fail("nonce", "a CCM nonce is 7 to 13 bytes");
  if (tagLength !== (tagLength & 30)) fail("tag", "a CCM tag length is 4, 6, 8, 10, 12, 14 or 16");
  lengthOf(data);
}

function withLength(aad: Uint8Array): Part {
  return [aad, lengthOf(aad) >> 8, aad.length];
}

/** A negated sensorseal_status, or an empty message: Espruino cannot make an empty view. */
function emptyOrError(result: number): Uint8Array {
  return result ? fail(["key", "nonce", "tag", "length", "auth"][~result], "refused by native code") : new Bytes(0);
}

function ccm(opening: number): Ccm {
  return (cipher, nonce, data, tagLength, aad) => {
    if (!(nonce instanceof Bytes && data instanceof Bytes && tagLength === (tagLength & 30) && nonce[13] === undefined))
      /*#__NOINLINE__*/ checkArguments(nonce, data, tagLength);
    const job =
      toFlatString(
        data,
        cipher.key_,
        nonce,
        aad === undefined ? "\0\0" : /*#__NOINLINE__*/ withLength(aad),
        nonce.length,
        tagLength + opening,
      ) || outOfMemory();
    if (addressOf(code, 1) & 3) load();
    const length = run(addressOf(job, 1), job.length);
    return length > 0 ? new Bytes(toArrayBuffer(job), 0, length) : /*#__NOINLINE__*/ emptyOrError(length);
  };
}

/**
 * Encrypts and authenticates: gives the ciphertext, then the tag. Never use a nonce twice under one key.
 * The data and the associated data must fit in one free stretch of RAM, and in 65,485 bytes.
 * @example const sealed = ccmSeal(aes(key), nonce, data, 8);
 */
export const ccmSeal: Ccm = /*#__PURE__*/ ccm(0);

/**
 * Checks and decrypts what `ccmSeal` made. On a bad tag it throws, and releases no plaintext.
 * @example const data = ccmOpen(aes(key), nonce, sealed, 8);
 */
export const ccmOpen: Ccm = /*#__PURE__*/ ccm(1);

/**
 * The beacon's sealer. Its views lie in the job itself, so an advert copies and allocates nothing.
 * @example const sealer = createSealer(key); sealer.nonce_.set(nonce); sealer.message_.set(data); sealer.seal_(6);
 */
export function createSealer(key: Uint8Array): Sealer {
  if (!code) load();
  // Always 69 bytes: the message and padding, the key, the nonce and the trailer.
  const job =
    toFlatString(new Uint8Array(51 - keyLength(key)), key, key.length, new Uint8Array(15), 13, 4) || outOfMemory();
  return {
    message_: new Uint8Array(toArrayBuffer(job), 0, 19),
    nonce_: new Uint8Array(toArrayBuffer(job), 52, 13),
    seal_: (length) => {
      if (addressOf(code, 1) & 3) load();
      if (length >> 4 || run(addressOf(job, 1), ~length) < 0) fail("length", "an advert holds at most 15 bytes");
    },
  };
}
