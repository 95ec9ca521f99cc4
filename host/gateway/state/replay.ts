import type { Seen } from "../../keys/senders.js";
import type { Result } from "../../results/result.js";

/** An accepted result, and when it came. */
export interface Held extends Result {
  time: string;
}

/** What a receiver remembers. */
export interface ReplayState {
  get(id: string): Seen | undefined;
  set(id: string, seen: Seen): void;
  /** Makes every `set` since the last commit durable or, if it throws, undoes them all. */
  commit(): void;
}

export function memoryState(): ReplayState {
  return Object.assign(new Map<string, Seen>(), { commit: (): void => undefined });
}

/** How an authentic packet stands to the last one accepted. */
export function freshness(last: Seen | undefined, { counter, tag }: Seen): "ok" | "duplicate" | "replay" {
  if (!last || counter > last.counter) return "ok";
  return counter === last.counter && tag === last.tag ? "duplicate" : "replay";
}
