// The AES of the key installer, in as few bytes as it can be; firmware/native/espruino/installer.c lays out a job.
import { fail } from "../../src/base/fail.js";
import {
  addressOf,
  code,
  findNative,
  placeCode,
  thumbFunction,
  toArrayBuffer,
  toFlatString,
} from "../../src/hal/espruino-native.js";
import { NONCE_BYTES } from "../../src/transport/delivery.js";
import { thumbCode } from "./code/installer.js";

const MAC = 0;
export const SEAL = 1;
export const OPEN = 2;
const TAG = 16;
const DATA_AT = 1 + 16 + NONCE_BYTES;

/** With a 16-byte key and tag, and at least one byte of data. A bad tag throws. */
export function ccm(operation: number, key: Uint8Array, nonce: Uint8Array, data: Uint8Array): Uint8Array {
  findNative();
  const job = toFlatString(operation, key, nonce, data, { data: 0, count: TAG });
  // Making room for a job may move the code off a word's edge, in 2v27 to 2v29.
  if (!job || ((!code || addressOf(code, 1) & 3) && !placeCode(thumbCode()))) fail("memory", "no room for native code");
  const length = thumbFunction()(addressOf(job, 1), data.length) || fail("auth", "the tag is wrong");
  return new Uint8Array(toArrayBuffer(job), DATA_AT, length);
}

export function cmac(key: Uint8Array, data: Uint8Array): Uint8Array {
  return ccm(MAC, key, new Uint8Array(NONCE_BYTES), data);
}
