// ECB, CBC and CTR, with the arguments and errors of src/aes. The usual message is one native call.
import { checkBlocks, copyIv, output } from "../../../src/aes/checks.js";
import type { Cipher } from "../../../src/aes/cipher.js";
import { refuseWiped } from "../../../src/aes/wiped.js";
import { lengthOf, view } from "../../../src/base/bytes.js";
import {
  addressOf,
  findNative,
  toArrayBuffer,
  toFlatString,
  type FlatString,
} from "../../../src/hal/espruino-native.js";
import { chain, executeWith, flatBytes, locateCode, run, setChain, type NativeCipher } from "./kernel.js";
import { CBC_DECRYPT, CBC_ENCRYPT, CTR, ECB_DECRYPT, ECB_ENCRYPT, FIRST_OF_ANY_LENGTH, MOVE } from "./operations.js";

type Mode = (cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array) => Uint8Array;
type ModeWithoutIv = (cipher: Cipher, data: Uint8Array, out?: Uint8Array) => Uint8Array;

const PIECE_BYTES = 256;

/** Takes any arguments that the portable modes take, names what is wrong with others, and needs little free RAM. */
function inPieces(operation: number, cipher: Cipher, iv: Uint8Array, data: Uint8Array, out?: Uint8Array): Uint8Array {
  iv = copyIv(iv);
  if (operation < FIRST_OF_ANY_LENGTH) checkBlocks(lengthOf(data));
  out = output(data, out);
  for (let at = 0; at < data.length; at += PIECE_BYTES) {
    const length = Math.min(PIECE_BYTES, data.length - at);
    const work = flatBytes({ data: 0, count: length });
    work.set(view(out, at, length));
    if (executeWith(operation, cipher, work, length, iv)) refuseWiped();
    iv.set(view(chain, 0, 16));
    view(out, at, length).set(work);
    work.fill(0);
  }
  return out;
}

/** Leaves no copy of the result behind. Native code is thirty times as fast at it, where it may write. */
function moveInto(out: Uint8Array, work: FlatString, length: number): Uint8Array {
  if (
    !(out instanceof Uint8Array && out.length >= length && out.byteOffset + length <= out.buffer.byteLength) ||
    run(MOVE, addressOf(work, 1), addressOf(out, 1), length)
  ) {
    const result = new Uint8Array(toArrayBuffer(work));
    output(result, out);
    result.fill(0);
  }
  return out;
}

/**
 * Reading one property of an array costs Espruino as much as four AES blocks, and it reads even the branches that it
 * does not take. So the usual call is one expression, and whatever that or native code declines goes to `inPieces`.
 */
function mode(operation: number): Mode {
  findNative();
  // Espruino finds these sooner here than among all of a script's names.
  const Bytes = Uint8Array;
  const locate = addressOf;
  const flatten = toFlatString;
  const bufferOf = toArrayBuffer;
  // The last two are locals, which cost less as parameters.
  return (cipher: NativeCipher, iv, data, out, length?: number, work?: FlatString) =>
    iv instanceof Bytes &&
    iv[15] >= 0 != iv[16] >= 0 && // its length is 16
    data instanceof Bytes &&
    data.byteOffset + (length = data.byteLength) <= data.buffer.byteLength &&
    (work = flatten([data])) &&
    !(locateCode() & 3) &&
    (setChain(iv), !run(operation + cipher.layout_!, locate(cipher.words_, 1), locate(work, 1), length))
      ? out
        ? /*#__NOINLINE__*/ moveInto(out, work, length)
        : new Bytes(bufferOf(work))
      : /*#__NOINLINE__*/ inPieces(operation, cipher, iv, data, out);
}

function withoutIv(operation: number): ModeWithoutIv {
  const apply = mode(operation);
  return (cipher, data, out) => apply(cipher, new Uint8Array(16), data, out);
}

export const ecbEncrypt: ModeWithoutIv = /*#__PURE__*/ withoutIv(ECB_ENCRYPT);
export const ecbDecrypt: ModeWithoutIv = /*#__PURE__*/ withoutIv(ECB_DECRYPT);
export const cbcEncrypt: Mode = /*#__PURE__*/ mode(CBC_ENCRYPT);
export const cbcDecrypt: Mode = /*#__PURE__*/ mode(CBC_DECRYPT);
export const ctr: Mode = /*#__PURE__*/ mode(CTR);

/** For ciphertext stealing, which has CBC's native code already. Under an IV of zeros, one block of that is ECB. */
export function decryptBlock(cipher: Cipher, input: Uint8Array): Uint8Array {
  return cbcDecrypt(cipher, new Uint8Array(16), input);
}
