// X25519 and Ed25519 verification for Espruino on Cortex-M; firmware/native/espruino/curve_job.h is the other side.
// Each takes the code to run, so that a program which needs only one of them carries only that.
import { lengthOf, view } from "../../src/base/bytes.js";
import { fail } from "../../src/base/fail.js";
import { stepperFor, type Stepper } from "../../src/hal/espruino-native.js";

/** A function, so that the text stays in flash until it is wanted. */
type Code = () => string;

export const JOB_BYTES = 768;
export const PIECE = 120;
const START_EXCHANGE = -1;
const STEP_EXCHANGE = -2;
export const START_VERIFIER = -3;
export const STEP_VERIFIER = -4;
export const DONE = 1;

/** A job that starts with a 32-byte key and then the other bytes. */
function jobFor(code: Code, key: Uint8Array, other: Uint8Array): Stepper {
  if (lengthOf(key) != 32) fail("key", "a Curve25519 key is 32 bytes");
  const job =
    stepperFor(code(), JOB_BYTES) || fail("memory", "no free stretch of RAM is long enough for native code to work in");
  job.bytes_.set(key);
  job.bytes_.set(other, 32);
  return job;
}

function finishes(job: Stepper, request: number): boolean {
  let progress;
  while (!(progress = job.step_(request)));
  return progress == DONE;
}

/** X25519 of RFC 7748. It refuses a point of small order, with which the result would be zeros whatever the secret. */
export function exchangeWith(code: Code, secret: Uint8Array, point: Uint8Array): Uint8Array {
  if (lengthOf(point) != 32) fail("point", "a Curve25519 point is 32 bytes");
  const job = jobFor(code, secret, point);
  job.step_(START_EXCHANGE);
  if (!finishes(job, STEP_EXCHANGE)) fail("point", "the point has small order");
  const result = new Uint8Array(view(job.bytes_, 0, 32));
  job.bytes_.fill(0);
  return result;
}

/** Whether the key signed this message, by Ed25519 of RFC 8032. The message is read in pieces, so it may lie in flash. */
export function verifyWith(code: Code, publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): boolean {
  const length = lengthOf(message);
  const whole = lengthOf(signature) == 64;
  const job = jobFor(code, publicKey, whole ? signature : publicKey);
  job.step_(START_VERIFIER);
  for (let at = 0; whole && at < length; at += PIECE) {
    const count = Math.min(length - at, PIECE);
    job.bytes_.set(view(message, at, count));
    job.step_(count);
  }
  return whole && finishes(job, STEP_VERIFIER);
}
