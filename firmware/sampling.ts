import { fail } from "../src/aes/checks.js";
import { systemClock } from "../src/hal/timers.js";
import type { BthomeObject } from "../src/transport/bthome/encoders.js";

/** When and how a board reads its sensors. */
export interface Sampling {
  /** Called at boot and then on a timer. Leave it out to send on events alone. */
  read?(): BthomeObject[];
  /** Seconds between readings; 60 if left out. */
  seconds?: number;
}

/** Runs a task now and from then on. The timer is set first, so that one failed reading does not end them all. */
export function repeat(seconds: number | undefined, task: () => void): void {
  if (!(seconds! > 0) && seconds !== undefined) fail("seconds", "the time between readings must be above 0");
  systemClock.after((seconds || 60) * 1000, () => repeat(seconds, task));
  task();
}
