// What the rig says has happened on the board.

export interface Counts {
  /** Milliseconds since the rig started. The CPU is taken to spend 1.5 cycles on an instruction. */
  time: number;
  /** Those of the image, exactly. The SoftDevice's own are not among them. */
  instructions: number;
  /** The part of `instructions` that ran in interrupt handlers that have returned. */
  inHandlers: number;
  /** The part of `instructions` since the CPU last slept. */
  sinceWaking: number;
}

interface Advertising {
  /** The advertising data, in hex. */
  data: string;
  /** Milliseconds, or 0 while it is off the air. */
  interval: number;
  /** dBm. */
  power: number;
  connectable: boolean;
}

interface Details {
  /** One went on the air. */
  advert: Advertising;
  /** The program called the radio. "refused" is a start with an interval or a type that the SoftDevice does not take. */
  radio: Advertising & { call: "data" | "power" | "start" | "stop" | "refused" };
  /** The program ran `mark(label)`. */
  mark: { label: number };
  /** A write to flash has begun or, with no words, the erasing of a page. */
  flash: { words: number };
  /** The chip was reset, or lost its power in a torn write. */
  halt: { cause: "request" | "watchdog" | "power" };
  notified: { data: string };
  /** The response to a write has reached the central. */
  written: object;
  disconnected: object;
  serial: { data: string };
}

export type Kind = keyof Details;
export type Report<K extends Kind = Kind> = { [Each in K]: { kind: Each } & Counts & Details[Each] }[K];

/** Writing a label here makes a "mark" report. Its count runs to the end of the block of code that wrote it. */
export const MARK_ADDRESS = 0x4003f000;

/** A statement for the board that does so. Two in a row show what a mark itself costs. */
export const mark = (label: number): string => `poke32(${MARK_ADDRESS},${label});`;
