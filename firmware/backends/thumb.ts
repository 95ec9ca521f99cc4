// The back end for Espruino on Cortex-M: one native call a message. firmware/native/espruino/ccm.c lays out a job.
// An interpreted step costs about as much as a whole AES block, so the usual paths here take as few as they can.
// Espruino lets a view run past its buffer, and `toFlatString` never returns from one. So keys and nonces are copied
// first, which ends them with zeros as aes-ccm.js does, and what may be too long to copy is measured.
import { keyLength } from "../../src/aes/checks.js";
import { lengthOf } from "../../src/base/bytes.js";
import { fail } from "../../src/base/fail.js";
import {
  addressOf,
  code,
  findNative,
  placeCode,
  thumbFunction,
  toArrayBuffer,
  toFlatString,
  type FlatString,
  type NativeFunction,
  type Part,
} from "../../src/hal/espruino-native.js";
import { sealerOver, type Sealer } from "../../src/transport/bthome/sealer.js";
import { thumbCode } from "./code/ccm.js";

/** A key followed by its length. Native code expands it anew for each message, which is cheaper than keeping it. */
export interface ThumbCipher {
  key_: FlatString;
}

type Ccm = (cipher: ThumbCipher, nonce: Uint8Array, data: Uint8Array, tag: number, aad?: Uint8Array) => Uint8Array;

let run: NativeFunction;
let Bytes: Uint8ArrayConstructor;

function outOfMemory(): never {
  return fail("memory", "no free stretch of RAM is long enough for native code to work in");
}

/** Also called when a defragmentation has left the code at an address where it cannot run, as 2v27 to 2v29 may. */
function load(): void {
  findNative();
  if (!placeCode(thumbCode())) outOfMemory();
  run = thumbFunction();
}

/**
 * Takes a 16-, 24- or 32-byte key. The first call loads the native code, which all ciphers share.
 * @example const sealed = ccmSeal(aes(key), nonce, data, 8);
 */
export function aes(key: Uint8Array): ThumbCipher {
  if (!code) load();
  Bytes = Uint8Array;
  return { key_: toFlatString(keyLength(key) && new Bytes(key), key.length) || outOfMemory() };
}

/** The length of bytes that are all there. Espruino also lets a bare ArrayBuffer, with no offset, pass as bytes. */
function heldLength(bytes: Uint8Array): number {
  return lengthOf(bytes) + ~~bytes.byteOffset > (bytes.buffer || bytes).byteLength
    ? fail("bytes", "the view runs past the end of its buffer")
    : bytes.length;
}

/** Checks what native code cannot see for itself, and gives the part of a job between the nonce and the key. */
function checkedMiddle(nonce: Uint8Array, data: Uint8Array, tagLength: number, aad?: Uint8Array): Part {
  if (lengthOf(nonce) > 13) fail("nonce", "a CCM nonce is 7 to 13 bytes");
  // A whole, even number below 32, so that it fits its byte and leaves bit 0 for `opening`. Native code checks the rest.
  if (tagLength !== (tagLength & 30)) fail("tag", "a CCM tag length is 4, 6, 8, 10, 12, 14 or 16");
  return [aad === undefined ? "\0\0" : [aad, heldLength(aad) >> 8, aad.length], heldLength(data)];
}

/** A negated sensorseal_status, or an empty message: Espruino cannot make an empty view. */
function emptyOrError(result: number): Uint8Array {
  return result ? fail(["key", "nonce", "tag", "length", "auth"][~result], "refused by native code") : new Bytes(0);
}

function ccm(opening: number): Ccm {
  return (cipher, nonce, data, tagLength, aad) => {
    let length: number;
    // The usual call passes checkedMiddle's tests in one expression, which saves Espruino four calls.
    let job: Part =
      nonce instanceof Bytes &&
      data instanceof Bytes &&
      tagLength === (tagLength & 30) &&
      aad === undefined &&
      nonce[13] === undefined &&
      data.byteOffset + (length = data.length) <= data.buffer.byteLength
        ? [0, 0, length]
        : /*#__NOINLINE__*/ checkedMiddle(nonce, data, tagLength, aad);
    job = toFlatString(data, new Bytes(nonce), job, cipher.key_, tagLength + opening) || outOfMemory();
    if (addressOf(code, 1) & 3) load();
    length = run(addressOf(job, 1), job.length);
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

export function createSealer(key: Uint8Array): Sealer {
  return sealerOver(ccmSeal, aes(key));
}
