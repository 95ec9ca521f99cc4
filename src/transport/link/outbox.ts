// The board's send queue. One message is in flight at a time, which keeps order with no reassembly buffer.
import type { Clock } from "../../hal/interfaces.js";
import { join } from "../words.js";
import type { LinkStats } from "./channel.js";
import { FIRST_WAIT, LONGEST_WAIT, turnsAway, WAIT_PER_BYTE } from "./queue.js";

/** Hears true when the other end has acknowledged, and false when that can no longer be known. */
export type Done = (acknowledged: boolean) => void;

/** One end of a link. */
export interface Link {
  /** Queues at most 1,024 bytes. False means that the queue of 8 is full, and nothing was queued. */
  send(bytes: Uint8Array, done?: Done): boolean;
  readonly stats: Readonly<LinkStats>;
}

export interface Outbox {
  push_: Link["send"];
  /** Sends the first message now, if there is one, and starts its back-off again. */
  restart_(): void;
  /** Ends the first message, which has been acknowledged, and goes on to the next. */
  settle_(): void;
}

/**
 * `transmit` is given the first message each time it is due. While `isHeld` says so nothing is due, and `restart_` must
 * follow.
 */
export function createOutbox(
  clock: Clock,
  stats: LinkStats,
  transmit: (bytes: Uint8Array) => void,
  isHeld: () => unknown,
): Outbox {
  const queue: [Uint8Array, Done | undefined][] = [];
  let cancel: (() => void) | undefined;

  function attempt(wait = FIRST_WAIT): void {
    if (cancel) cancel();
    cancel = undefined;
    const first = queue[0];
    if (!first || isHeld()) return;
    cancel = clock.after(wait + first[0].length * WAIT_PER_BYTE, () => {
      cancel = undefined;
      stats.retries++;
      attempt(Math.min(wait * 2, LONGEST_WAIT));
    });
    transmit(first[0]);
  }

  return {
    restart_: attempt,
    push_(bytes, done): boolean {
      if (turnsAway(queue, bytes, stats)) return false;
      // A copy, since a nonce must only ever seal the same bytes. Espruino joins much faster than it constructs.
      if (queue.push([join(bytes), done]) == 1) attempt();
      return true;
    },
    settle_(): void {
      const done = queue.shift()![1];
      attempt();
      if (done) done(true);
    },
  };
}
