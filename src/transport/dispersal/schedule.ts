// Gives each advert its time on air.
import { fail } from "../../base/fail.js";

/** Milliseconds. The radio repeats once a second and adds up to 10 ms at random, so this holds at least one repeat. */
const DWELL = 1100;

/** One message on air, and three behind it. */
const MOST_QUEUED = 4;

/** The adverts of one message. Each is made when its turn comes, which spreads the work and saves RAM. */
export interface Burst {
  count_: number;
  advert_(index: number): Uint8Array;
}

export interface Schedule {
  /** Throws if no further message can wait. */
  checkRoom_(): void;
  /** Queues a message, or a bare advert such as a fault report. Of those only the newest waits, taking no room. */
  add_(item: Burst | Uint8Array): void;
}

export function burstOf(advert: Uint8Array): Burst {
  return { count_: 1, advert_: () => advert };
}

/** Messages go out whole and in order, since a receiver refuses one that a later counter has overtaken. */
export function createSchedule(
  advertise: (advert: Uint8Array) => void,
  later: (task: () => void, milliseconds: number) => void,
  guard: (task: () => void) => void,
): Schedule {
  const queue: Burst[] = [];
  let notice: Burst | undefined;
  let sent = 0;
  let running = false;

  function step(): void {
    const burst = queue[0];
    const index = sent;
    running = !!burst;
    if (!burst) return;
    if (++sent == burst.count_) {
      sent = 0;
      if (queue.shift() == notice) notice = undefined;
    }
    guard(() => advertise(burst.advert_(index)));
    later(step, DWELL);
  }

  return {
    checkRoom_(): void {
      if (queue.length - (notice ? 1 : 0) >= MOST_QUEUED)
        fail("queue-full", "messages come faster than their shares go out; send less often, or fewer spare shares");
    },
    add_(item): void {
      if ((item as Burst).count_) queue.push(item as Burst);
      else {
        // It keeps its place in the queue, or a fault that recurs would never reach the front.
        if (!notice) queue.push((notice = burstOf(item as Uint8Array)));
        notice.advert_ = (): Uint8Array => item as Uint8Array;
      }
      if (!running) step();
    },
  };
}
