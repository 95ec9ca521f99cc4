import type { Clock } from "./interfaces.js";

declare function setTimeout(task: () => void, milliseconds: number): unknown;
declare function clearTimeout(timer: unknown): void;
declare const console: { log(line: string): void };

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

export function log(line: string): void {
  console.log(line);
}
