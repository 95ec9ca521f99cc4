// What the page and `sim --ui` say to each other. They ship together, so this has no version. No key is in any of it.
import type { Result } from "./result.js";

/** One packet, as the page lists it. */
export interface Packet {
  /** Milliseconds: simulated ones since the start, or for a real board since 1970. */
  time: number;
  result: Result;
  /** What led up to it, such as a power cut. */
  remark?: string;
  /** The offset in `result.raw`, in bytes, of a bit that the user flipped. */
  flipped?: number;
}

/** How full one of a board's memories is, in bytes. */
export interface Gauge {
  label: string;
  used: number;
  total: number;
  /** What was measured, and what was not. */
  note: string;
}

export type Tally = Record<"accepted" | "duplicate" | "refused", number>;

/** The state of a simulation, and the packets since the last update. A page's first update has all that are kept. */
export interface Update {
  title: string;
  takesCommands: boolean;
  speed: number;
  loss: number;
  paused: boolean;
  gauges: Gauge[];
  log: readonly string[];
  tally: Tally;
  packets: Packet[];
}

export type Action =
  | { action: "cut-power" | "replay" | "flip-bit" | "pause" | "resume" }
  | { action: "set-loss"; loss: number }
  | { action: "send"; hex: string };

/** The answer to an action that worked. One that did not gets a status of 400 or more, and its cause as text. */
export interface Outcome {
  text?: string;
  /** For a command, once the board has answered. */
  acknowledged?: boolean;
}

export function countIn(tally: Tally, { status }: Result): void {
  tally[status === "ok" ? "accepted" : status === "duplicate" ? "duplicate" : "refused"]++;
}
