// Code takes no virtual time, yet a program that waits in a loop must see time pass.
import type { VirtualClock } from "./clock.js";

/** Milliseconds since the power came on. Time spent waiting is added to it, and holds no timer back. */
export interface Uptime {
  readonly now: number;
  /** The same, for a program. One that keeps asking is waiting, so then each call takes a little time. */
  poll(): number;
  wait(milliseconds: number): void;
}

const FREE_POLLS = 100;
const POLL_TIME = 0.1;

export function createUptime(clock: VirtualClock): Uptime {
  let offset = -clock.now;
  let polledAt = NaN;
  let polls = 0;
  return {
    get now(): number {
      return clock.now + offset;
    },
    poll(): number {
      polls = polledAt === clock.now ? polls + 1 : 0;
      polledAt = clock.now;
      if (polls > FREE_POLLS) offset += POLL_TIME;
      return clock.now + offset;
    },
    wait: (milliseconds) => void (offset += Math.max(0, milliseconds || 0)),
  };
}
