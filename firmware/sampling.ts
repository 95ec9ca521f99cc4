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

export type Send = (objects: BthomeObject[]) => unknown;
type Answer = BthomeObject[] & Partial<Promise<BthomeObject[]>>;

/**
 * Hands each reading to `send`, or to what `start` gives, once that has succeeded. While it throws, it is tried again
 * and nothing is read. Errors go to `report`.
 */
export function sample(
  options: Sampling,
  start: () => Send | void,
  send: Send | undefined,
  report: (error: unknown) => void,
): void {
  /** While a promise is awaited, the function that gives up on it. */
  let awaited: (() => void) | 0 | undefined;

  /** For any answer but a list of readings. */
  function settle(answer: Answer): void {
    function giveUp(): void {
      awaited = 0;
      report(Error("no-answer"));
    }

    if (answer && answer.then) {
      awaited = giveUp;
      answer
        .then((objects) => {
          // An answer counts only while it is awaited: a late one would pass for a fresh reading.
          if (awaited === giveUp) {
            awaited = 0;
            settle(objects);
          }
        })
        .catch((error) => {
          if (awaited === giveUp) awaited = 0;
          report(error);
        });
    } else if (!answer || answer.length !== 0) send!(answer);
  }

  // Espruino parses even the branches that it skips, so all that is rare stays out of here. `answer` is only a local.
  function tick(answer?: Answer): void {
    // The default comes first: an RP2040's arithmetic gives Infinity where others give NaN.
    later(tick, (options.seconds || 60) * 1000);
    if (awaited) awaited();
    try {
      ((answer = options.read!() as Answer) && answer[0] ? send! : settle)(answer);
    } catch (error) {
      report(error);
    }
  }

  (function begin(): void {
    try {
      if (!(options.seconds! > 0) && options.seconds !== undefined)
        fail("seconds", "the time between readings must be above 0");
      send = start() || send;
    } catch (error) {
      later(begin, AGAIN);
      return report(error);
    }
    if (options.read) tick();
  })();
}
