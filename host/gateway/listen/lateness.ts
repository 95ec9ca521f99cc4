// Tells a late copy from a replay. Neither is ever accepted: this decides only whether to raise an alarm.
import type { ReplayState } from "../state/replay.js";

/** Milliseconds by which a scanner may lag, or its clock be off. */
const GRACE = 10_000;

/** A sender's counter is noted about once a second, for somewhat longer than the grace. */
const STEP = 1000;
const MOST_MARKS = 32;

type Mark = [time: number, counter: number];

export interface Lateness {
  /** The same state, through which the time of each counter is noted. */
  state: ReplayState;
  /** Whether a counter below the last was still current at about the time when it was heard. */
  isLate(id: string, counter: number, heard?: number): boolean;
}

export function watchLateness(state: ReplayState, now: () => number = Date.now): Lateness {
  const histories = new Map<string, Mark[]>();
  const started = now();

  /** What an earlier run accepted was overtaken by the time that this one began. */
  const historyOf = (id: string): Mark[] => histories.get(id) ?? [[started - GRACE, state.get(id)?.counter ?? -1]];

  return {
    state: {
      get: (id) => state.get(id),
      commit: () => state.commit(),
      set(id, seen): void {
        const marks = historyOf(id);
        const time = now();
        if (marks.length > 1 && time - marks.at(-2)![0] < STEP) marks.pop();
        if (marks.push([time, seen.counter]) > MOST_MARKS) marks.shift();
        histories.set(id, marks);
        state.set(id, seen);
      },
    },
    isLate(id, counter, heard = Infinity): boolean {
      const marks = historyOf(id);
      const before = Math.min(heard, now()) - GRACE;
      return counter < marks.at(-1)![1] && counter >= (marks.findLast(([time]) => time <= before)?.[1] ?? -1);
    },
  };
}
