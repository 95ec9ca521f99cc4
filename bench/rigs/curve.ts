// Runs the Curve25519 code that Espruino boards get, on an emulated Cortex-M0+.
import { thumbCode } from "../../firmware/backends/code/curve25519.js";
import { callThumb } from "../../sim/native/cortex-m0.js";
import type { CodeInPieces } from "../../src/hal/espruino-stepper.js";

const [CODE, JOB, JOB_BYTES, PIECE] = [0x20000000, 0x20010004, 768, 120];

export interface CurveRun {
  done: boolean;
  /** The job as it was left. */
  job: Uint8Array;
  /** Those of each native call. */
  cycles: number[];
  stackBytes: number;
}

export function curveCode(putCode: CodeInPieces = thumbCode): Buffer {
  let code = Buffer.alloc(0);
  putCode((size) => {
    code = Buffer.alloc(size);
    return (offset, base64) => code.write(base64, offset, "base64");
  });
  return code;
}

function run(first: Uint8Array, second: Uint8Array, start: number, message: Uint8Array): CurveRun {
  const result: CurveRun = { done: false, job: new Uint8Array(JOB_BYTES), cycles: [], stackBytes: 0 };
  const memory = [
    { address: CODE, bytes: curveCode() },
    { address: JOB, bytes: result.job },
  ];
  function step(request: number, input: Uint8Array = new Uint8Array(0)): number {
    result.job.set(input);
    const { value, cycles, stackBytes } = callThumb(memory, CODE + 1, [JOB, request]);
    result.cycles.push(cycles);
    result.stackBytes = Math.max(result.stackBytes, stackBytes);
    return value;
  }
  let progress = step(start, Buffer.concat([first, second]));
  for (let at = 0; at < message.length; at += PIECE) {
    const piece = message.subarray(at, at + PIECE);
    step(piece.length, piece);
  }
  while (!progress) progress = step(start - 1);
  return { ...result, done: progress === 1 };
}

export const runX25519 = (secret: Uint8Array, point: Uint8Array): CurveRun => run(secret, point, -1, new Uint8Array(0));

export const runVerify = (publicKey: Uint8Array, message: Uint8Array, signature: Uint8Array): CurveRun =>
  run(publicKey, signature, -3, message);

export const total = (cycles: number[]): number => cycles.reduce((sum, part) => sum + part);
