// How long a board may be silent before it counts as dead. No packet gives its period, so that is learnt by listening.
import { ON_EVENTS, VERSION_2 } from "../../../src/transport/bthome/format.js";
import type { Result } from "../../results/result.js";
import { isMeasurement } from "./entities.js";

/** In seconds, as is all below. Home Assistant allows as much to a Bluetooth device whose interval it does not know. */
const SHORTEST_LIMIT = 15 * 60;
/** For a board that measures, and has shown no rhythm yet: it may report once a day. */
const UNSURE_LIMIT = 32 * 3600;
const MISSES = 3;

/** The longest silence is kept for each of a few spans, so that an outage is soon forgotten, and a burst is one span. */
const SPAN = SHORTEST_LIMIT / MISSES;
const SPANS = 4;

/** How many like gaps in a row show a timer. Doors and buttons need more, since people can be regular by chance. */
const BEATS = { measuring: 2, other: 6 };
const SHORTEST_BEAT = 1;
const JITTER = 0.15;

export interface Silence {
  /** When the board was last heard, or -Infinity. */
  readonly last: number;
  /** Notes a sign of life: an accepted result, or the radio's repeat of one. */
  hear(result: Result, time: number): void;
  /** Starts from the limit that an earlier run or another gateway had learnt. */
  inherit(limit: number): void;
  /** 0 if the board may be silent for ever. It moves in doublings, so it seldom needs publishing. */
  limit(): number;
}

/** Only a BTHome v2 advert says whether its board has a timer. Link frames, shares and v1 do not. */
function saysTimer({ address, version, raw = "" }: Result): boolean | undefined {
  const info = parseInt(raw.slice(0, 2), 16);
  return address && !version && (info & 0xf8) === VERSION_2 ? !(info & ON_EVENTS) : undefined;
}

/** `fixed` takes the place of what is learnt, except for a board that says that it sends on events. */
export function trackSilence(fixed?: number): Silence {
  let last = -Infinity;
  let inherited = 0;
  let timer: boolean | undefined;
  let measures = false;
  let regular = false;
  let beat = { time: -Infinity, gap: Infinity, count: 0 };
  let spans = [0];
  let spanStart = 0;

  function limit(): number {
    if (timer === false) return 0;
    if (fixed !== undefined) return last === -Infinity && !inherited ? 0 : fixed;
    const least = timer || regular ? SHORTEST_LIMIT : inherited || (measures ? UNSURE_LIMIT : 0);
    if (!least) return 0;
    const doublings = Math.ceil(Math.log2((MISSES * Math.max(...spans)) / SHORTEST_LIMIT));
    return Math.max(least, SHORTEST_LIMIT * 2 ** doublings, spans.length <= SPANS ? inherited : 0);
  }

  function noteBeat(time: number): void {
    const gap = time - beat.time;
    if (gap < SHORTEST_BEAT) return;
    beat = { time, gap, count: Math.abs(gap / beat.gap - 1) <= JITTER ? beat.count + 1 : 1 };
    regular ||= beat.count >= (measures ? BEATS.measuring : BEATS.other);
  }

  function noteSilence(time: number): void {
    // A board that outlives its limit may never have had a timer, so it must show its rhythm again.
    if (time - last > limit()) [regular, inherited] = [false, 0];
    spans[0] = Math.max(spans[0], time - last);
    if (time - spanStart >= SPAN) [spans, spanStart] = [[0, ...spans.slice(0, SPANS)], time];
  }

  return {
    get last(): number {
      return last;
    },
    hear(result, time): void {
      if (last === -Infinity) spanStart = time;
      else if (time > last) noteSilence(time);
      last = Math.max(last, time);
      timer = saysTimer(result) ?? timer;
      measures ||= result.readings?.some(isMeasurement) ?? false;
      if (result.status === "ok") noteBeat(time);
    },
    inherit: (learnt) => void (last === -Infinity && (inherited = learnt)),
    limit,
  };
}
