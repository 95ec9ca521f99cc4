// What the send queues of both ends share: their limits, and their waits for an answer.
import { lengthOf } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import type { LinkStats } from "./channel.js";
import { MAX_MESSAGE } from "./format.js";

export const QUEUE_LIMIT = 8;

/** In milliseconds. The wait doubles at each retry. */
export const FIRST_WAIT = 500;
export const LONGEST_WAIT = 30_000;

/** In milliseconds: a byte's time at 9600 baud, and an interpreter's time to unstuff and check it. */
export const WAIT_PER_BYTE = 4;

/** Whether a queue turns these bytes away for being full, which it counts. Bytes that no frame can hold throw. */
export function turnsAway(queue: unknown[], bytes: Uint8Array, stats: LinkStats): boolean {
  return lengthOf(bytes) > MAX_MESSAGE
    ? fail("length", `a message is at most ${MAX_MESSAGE} bytes, not ${bytes.length}`)
    : queue.length >= QUEUE_LIMIT && ++stats.full > 0;
}
