// X25519 and Ed25519 verification for Espruino on Cortex-M; firmware/native/espruino/curve_job.h is the other side.
// Each takes the code to run, so that a program which needs only one of them carries only that.
import { lengthOf, view } from "../../src/base/bytes.js";
import { fail } from "../../src/base/fail.js";
import { stepperInRam, type CodeInPieces, type Stepper } from "../../src/hal/espruino-stepper.js";

export const JOB_BYTES = 768;
const PIECE = 120;
const START_EXCHANGE = -1;
const STEP_EXCHANGE = -2;
const START_VERIFIER = -3;
const STEP_VERIFIER = -4;
const DONE = 1;

function checkKey(key: Uint8Array): void {
  if (lengthOf(key) != 32) fail("key", "a Curve25519 key is 32 bytes");
}

/** A job starts from a 32-byte key and then the other bytes. */
function start(job: Stepper, request: number, key: Uint8Array, other: Uint8Array): void {
  job.bytes_.set(key);
  job.bytes_.set(other, 32);
  job.step_(request);
}

function finishes(job: Stepper, request: number): boolean {
  let progress;
  while (!(progress = job.step_(request)));
  return progress == DONE;
}

/** X25519 of RFC 7748. It refuses a point of small order, with which the result would be zeros whatever the secret. */
export function exchangeWith(code: CodeInPieces, secret: Uint8Array, point: Uint8Array): Uint8Array {
  if (lengthOf(point) != 32) fail("point", "a Curve25519 point is 32 bytes");
  checkKey(secret);
  const job = stepperInRam(code, JOB_BYTES);
  start(job, START_EXCHANGE, secret, point);
  if (!finishes(job, STEP_EXCHANGE)) fail("point", "the point has small order");
  const result = new Uint8Array(view(job.bytes_, 0, 32));
  job.bytes_.fill(0);
  return result;
}

/** Verifies for a caller that knows the key's and the signature's lengths to be right. */
export function verifiesOn(job: Stepper, publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  start(job, START_VERIFIER, publicKey, signature);
  for (let at = 0, count; (count = Math.min(message.length - at, PIECE)); at += count) {
    job.bytes_.set(view(message, at, count));
    job.step_(count);
  }
  return finishes(job, STEP_VERIFIER);
}

/** Whether the key signed this message, by Ed25519 of RFC 8032. The message is read in pieces, so it may lie in flash. */
export function verifyWith(code: CodeInPieces, key: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  lengthOf(message);
  const whole = lengthOf(signature) == 64;
  checkKey(key);
  return whole && verifiesOn(stepperInRam(code, JOB_BYTES), key, message, signature);
}
