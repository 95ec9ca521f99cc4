import type { Clock } from "./interfaces.js";

declare function setTimeout(task: () => void, milliseconds: number): unknown;
declare function clearTimeout(timer: unknown): void;
declare const console: { log(...values: unknown[]): void };

/** The runtime's own timers: the same on Espruino, Kaluma, Node and in a browser. */
export const systemClock: Clock = {
  after(milliseconds, task): () => void {
    let timer = setTimeout(() => {
      timer = undefined;
      task();
    }, milliseconds);
    // Espruino reuses the ids of spent timers, and throws at an unknown one.
    return () => {
      if (timer !== undefined) clearTimeout(timer);
      timer = undefined;
    };
  },
};

/** The runtime's own `setTimeout`, for a timer that is never cancelled: it keeps no closure alive. */
export const later: (task: () => void, milliseconds: number) => void = setTimeout;

/** The error goes as an object, so that the simulator and a flash's trial can find its line. */
export function logFault(error: unknown): void {
  console.log("sensorseal:", error);
}
