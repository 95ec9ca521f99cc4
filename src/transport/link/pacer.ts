// Writes frames no faster than a board can take them. A board's UART has no flow control, and the smallest input
// queue is the RP2040's 32-byte FIFO, which Espruino empties only while no JavaScript runs.
import type { ByteStream, Clock } from "../../hal/interfaces.js";
import { BLE_PAYLOAD } from "../nordic-uart.js";
import { MOST_UNSENT } from "../pacing.js";
import { XOFF, XON } from "./framing.js";

/** A frame of up to this many bytes on the wire fits any board's queue, so it goes whole and at once. */
export const SHORT_FRAME = 32;

/** Milliseconds a byte, from the first try to the slowest. The slowest frame still fits between two readings. */
const PACES = [1, 2, 4, 6];

/** Noise can look like an XOFF, and an XON can be lost. */
const LONGEST_PAUSE = 15_000;

export interface Pacer extends ByteStream {
  /** Runs the task once all that has been written is out. A later call replaces it. */
  whenSent(task: () => void): void;
  slowDown(): void;
  speedUp(): void;
  /** Drops what is left of each long frame. The board takes the stump for noise. */
  withdraw(): void;
  /** Forgets an XOFF, as for a new connection. */
  resume(): void;
  close(): void;
}

export function createPacer(stream: ByteStream, clock: Clock): Pacer {
  let frames: { rest: Uint8Array; long: boolean }[] = [];
  let level = 0;
  /** What the next piece waits for: the pace of the last, the stream's own promise, and an XON. */
  let resting: (() => void) | undefined;
  let writing = false;
  let paused: (() => void) | undefined;
  let onSent: (() => void) | undefined;
  let closed = false;

  function writeNext(): void {
    const [frame] = frames;
    const piece = frame.rest.slice(0, frame.long ? BLE_PAYLOAD : SHORT_FRAME);
    frame.rest = frame.rest.subarray(piece.length);
    if (!frame.rest.length) frames.shift();
    else resting = clock.after(piece.length * PACES[level], () => ((resting = undefined), pump()));
    let written: unknown;
    writing = true;
    try {
      written = stream.write(piece);
    } finally {
      writing = written instanceof Promise;
    }
    const done = (): void => ((writing = false), pump());
    if (written instanceof Promise) void written.then(done, done);
  }

  function pump(): void {
    while (frames.length && !resting && !writing && !(paused && frames[0].long)) writeNext();
    if (frames.length || writing) return;
    const task = onSent;
    onSent = undefined;
    task?.();
  }

  function resume(): void {
    paused?.();
    paused = undefined;
    pump();
  }

  function withdraw(): void {
    frames = frames.filter(({ long }) => !long);
    resting?.();
    resting = onSent = undefined;
    pump();
  }

  return {
    withdraw,
    resume,
    slowDown: () => void (level = Math.min(level + 1, PACES.length - 1)),
    speedUp: () => void (level = Math.max(level - 1, 0)),
    whenSent(task): void {
      onSent = task;
      pump();
    },
    write(wire): void {
      if (closed || frames.reduce((sum, { rest }) => sum + rest.length, 0) > MOST_UNSENT) return;
      frames.push({ rest: wire, long: wire.length > SHORT_FRAME });
      pump();
    },
    onData: (listener) =>
      stream.onData((bytes) => {
        const signal = bytes.lastIndexOf(XOFF) - bytes.lastIndexOf(XON);
        if (signal < 0) resume();
        else if (signal > 0 && !closed) paused ??= clock.after(LONGEST_PAUSE, resume);
        listener(bytes);
      }),
    close(): void {
      closed = true;
      withdraw();
      resume();
    },
  };
}
