import { fail } from "../src/base/fail.js";
import { later } from "../src/hal/timers.js";
import type { BthomeObject } from "../src/transport/bthome/encoders.js";

/** When and how a board reads its sensors. */
export interface Sampling {
  /**
   * Called at boot and then on a timer. It may give a promise, which must settle before the next call. An empty list
   * skips that reading. Leave it out to send on events alone.
   */
  read?(): BthomeObject[] | Promise<BthomeObject[]>;
  /** Seconds between readings; 60 if left out. */
  seconds?: number;
}

/** Milliseconds between tries to start, and between reports that may have gone unheard. */
export const AGAIN = 10_000;

/**
 * Hands each reading to `send`. `start` comes before each, and must do nothing once it has succeeded; while it throws,
 * it is tried again and nothing is read. Errors go to `report`.
 */
export function sample(
  options: Sampling,
  start: () => unknown,
  send: (objects: BthomeObject[]) => void,
  report: (error: unknown) => void,
): void {
  let awaited: unknown;

  function tick(): void {
    // An answer counts only while it is awaited: a late one would pass for a fresh reading.
    function take(objects: BthomeObject[]): void {
      if (awaited === take) {
        awaited = 0;
        if (!objects || objects.length !== 0) send(objects);
      }
    }

    function drop(error: unknown): void {
      if (awaited === take) awaited = 0;
      report(error);
    }

    let answer: Promise<BthomeObject[]> | BthomeObject[] | undefined;
    const seconds = options.seconds;
    try {
      if (!(seconds! > 0) && seconds !== undefined) fail("seconds", "the time between readings must be above 0");
      start();
    } catch (error) {
      later(tick, AGAIN);
      return report(error);
    }
    if (!options.read) return;
    later(tick, (seconds || 60) * 1000);
    if (awaited) report(Error("no-answer"));
    awaited = take;
    try {
      answer = options.read();
      if (answer && (answer as Promise<unknown>).then) (answer as Promise<BthomeObject[]>).then(take).catch(drop);
      else take(answer as BthomeObject[]);
    } catch (error) {
      drop(error);
    }
  }

  tick();
}
