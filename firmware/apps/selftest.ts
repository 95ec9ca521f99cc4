// What `sensorseal selftest` runs in a board's RAM. The host picks the functions and vectors for each piece.
import { runConformance, type Functions, type Results } from "../conformance/runner.js";
import type { Vector } from "../conformance/vectors.js";

const MESSAGE_BLOCKS = 8;
const LEAST_MILLISECONDS = 250;
const MOST_ROUNDS = 500;

/** Runs the vectors, and reports each as it goes: a slow board must not seem dead. */
export function check(functions: Functions, vectors: Vector[], report: (results: Results) => void): void {
  vectors.forEach((vector) => report(runConformance(functions, (visit) => visit(vector))));
}

/** Milliseconds for each use of the cipher in a CCM seal, which takes two for each block and two more. */
export function timePerBlock(functions: Functions, now: () => number): number {
  const cipher = functions.aes(new Uint8Array(16));
  const nonce = new Uint8Array(13);
  const message = new Uint8Array(MESSAGE_BLOCKS * 16);
  const start = now();
  let rounds = 0;
  do functions.ccmSeal(cipher, nonce, message, 4);
  while (++rounds < MOST_ROUNDS && now() - start < LEAST_MILLISECONDS);
  return (now() - start) / rounds / (2 * MESSAGE_BLOCKS + 2);
}
