// Apart from flash.ts, whose types need Node's.

/** Counts the bytes that a board writes, and cuts its power at a chosen one. */
export interface Fuse {
  written: number;
  /** Bytes to go before the cut. */
  remaining: number;
  /** How many of `count` bytes get written. If it is not all, the caller tears the next and calls `blow`. */
  allow(count: number): number;
  blow(): never;
}
