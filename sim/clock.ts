import type { Clock } from "../src/hal/interfaces.js";

/** Virtual time, which passes only when asked to. */
export interface VirtualClock extends Clock {
  /** Milliseconds since the clock was made. */
  readonly now: number;
  /** Runs every task that falls due in this span, in order. */
  advance(milliseconds: number): void;
  /** Jumps to the next task and runs it. False if there is none. */
  step(): boolean;
}

interface Timer {
  due: number;
  task: () => void;
}

/**
 * Makes a virtual clock.
 * @example const clock = createClock(); clock.after(1000, task); clock.advance(1000);
 */
export function createClock(): VirtualClock {
  const timers: Timer[] = [];
  let now = 0;

  function step(): boolean {
    const timer = timers.shift();
    if (!timer) return false;
    now = timer.due;
    timer.task();
    return true;
  }

  return {
    get now(): number {
      return now;
    },
    step,
    after(milliseconds, task): () => void {
      const timer = { due: now + Math.max(0, milliseconds || 0), task };
      timers.splice(timers.findLastIndex((other) => other.due <= timer.due) + 1, 0, timer);
      return () => {
        const index = timers.indexOf(timer);
        if (index >= 0) timers.splice(index, 1);
      };
    },
    advance(milliseconds): void {
      const end = now + milliseconds;
      while (timers.length && timers[0].due <= end) step();
      now = end;
    },
  };
}
