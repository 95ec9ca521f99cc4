// CCM, with the arguments and errors of src/aes/ccm.ts. Each message is one native call.
import { ccmLength } from "../../../src/aes/ccm-checks.js";
import type { Cipher } from "../../../src/aes/cipher.js";
import { lengthOf, view } from "../../../src/base/bytes.js";
import { fail } from "../../../src/base/fail.js";
import { findNative, toArrayBuffer, toFlatString } from "../../../src/hal/espruino-native.js";
import { executeWith, flatBytes, WIPED } from "./kernel.js";
import { CCM } from "./operations.js";

type Ccm = (cipher: Cipher, nonce: Uint8Array, data: Uint8Array, tagLength: number, aad?: Uint8Array) => Uint8Array;

/** Espruino lets a view run past its buffer. A copy of one ends in zeros, which is how the portable mode reads it. */
function held(bytes: Uint8Array, length: number): Uint8Array {
  return bytes.byteOffset > (bytes.buffer || bytes).byteLength - length ? new Uint8Array(bytes) : bytes;
}

/** The start of `work`, in a buffer of its own length if there is room for one. */
function shortened(work: Uint8Array, length: number): Uint8Array {
  const start = view(work, 0, length);
  const copy = length && toFlatString([start]);
  if (!copy) return start;
  start.fill(0);
  return new Uint8Array(toArrayBuffer(copy));
}

function refuse(status: number, nonce: Uint8Array, data: Uint8Array, tagLength: number, opening: boolean): never {
  ccmLength(nonce, data, tagLength, opening);
  return fail(status == WIPED ? "wiped" : "auth", "refused by native code");
}

function ccm(opening: boolean): Ccm {
  const Bytes = Uint8Array;
  findNative();
  return (cipher, nonce, data, tagLength, aad) => {
    // The usual call is checked by native code, once it is known that each number fits its byte, and that there is data.
    if (!(
      nonce instanceof Bytes &&
      data instanceof Bytes &&
      tagLength === (tagLength & 30) &&
      nonce[13] === undefined &&
      data[0] >= 0 &&
      aad === undefined
    ))
      ccmLength(nonce, data, tagLength, opening);
    const aadLength = aad === undefined ? 0 : lengthOf(aad);
    const room = opening ? 0 : tagLength;
    const length = data.length;
    const work = flatBytes([held(data, length), { data: 0, count: room }, aadLength ? held(aad!, aadLength) : ""]);
    const details = [nonce.length, tagLength, aadLength, aadLength >> 8, aadLength >> 16];
    const status = executeWith(CCM + +opening, cipher, work, length + room, nonce, details);
    if (status) /*#__NOINLINE__*/ refuse(status, nonce, data, tagLength, opening);
    return opening || aadLength ? /*#__NOINLINE__*/ shortened(work, length + (room || -tagLength)) : work;
  };
}

export const ccmSeal: Ccm = /*#__PURE__*/ ccm(false);
export const ccmOpen: Ccm = /*#__PURE__*/ ccm(true);
