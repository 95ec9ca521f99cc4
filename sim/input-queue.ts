// A port as a board has it: bytes arrive at the wire's speed, wait while code runs, and are lost when the queue is full.
import type { Firmware } from "../src/hal/profile.js";
import type { VirtualClock } from "./clock.js";
import { createPort, type Port } from "./port.js";

export interface Limits {
  /** Bytes that can wait to be read, and to be sent before a write blocks. */
  input: number;
  output: number;
  /** The milliseconds for which each byte, in or out, keeps the board busy. */
  perByte: number;
}

export interface QueuedPort extends Port {
  baud: number;
  /** Loses all that is waiting, as a restart does. */
  reset(): void;
}

/** Espruino's `IOBUFFERMASK` and `TXBUFFERMASK`, and the clock. On an RP2040 only the UART's own FIFOs count. */
const NRF52832 = { input: 1024, output: 128, megahertz: 64 };
const BOARDS: Record<string, typeof NRF52832> = {
  BANGLEJS2: { input: 2048, output: 256, megahertz: 64 },
  JOLTJS: { input: 2048, output: 256, megahertz: 64 },
  MICROBIT2: { input: 1024, output: 256, megahertz: 64 },
  PICO_R1_3: { input: 1024, output: 128, megahertz: 84 },
  ESPRUINOWIFI: { input: 1024, output: 256, megahertz: 100 },
  ESP32: { input: 4096, output: 256, megahertz: 240 },
  RP2040_PICO: { input: 32, output: 32, megahertz: 125 },
  KALUMA_PICO: { input: 2047, output: 32, megahertz: 125 },
  LINUX: { input: Infinity, output: Infinity, megahertz: Infinity },
};

/** Cycles to frame a byte, by what does it. The cipher's time is left out. */
const CYCLES = { native: 6000, kaluma: 12_000, espruino: 72_000 };

export function limitsOf({ board, backend, needs }: Pick<Firmware, "board"> & Partial<Firmware>): Limits {
  const { input, output, megahertz } = BOARDS[board.name] ?? NRF52832;
  const interpreted = needs?.linkKeys && backend !== "thumb";
  const cycles = CYCLES[!interpreted ? "native" : board.runtime === "kaluma" ? "kaluma" : "espruino"];
  return { input, output, perByte: cycles / megahertz / 1000 };
}

/** The longest event of Espruino's queue. */
const EVENT = 64;
/** A write of up to a FIFO's worth is there at once, and what follows comes in pieces. */
const FIFO = 32;
const PIECE = 8;
/** A reply that is ready within this many milliseconds is sent at once. */
const UNFELT = 100;
const ROUNDING = 1e-6;
/** An nRF52 says XOFF and XON at these fractions of its queue. */
const [STOP, GO] = [3 / 8, 2 / 8];
const [XOFF, XON] = [0x13, 0x11];

export function createQueuedPort(
  clock: VirtualClock,
  { input, output, perByte }: Limits,
  options: { baud: number; flowControl?: boolean; onOverflow(): void },
): QueuedPort {
  const wire = createPort((task) => clock.after(0, task));
  const timers = new Set<() => void>();
  let waiting: number[] = [];
  let [wireBusy, busy, lateReplies] = [0, 0, 0];
  let [serving, stopped] = [false, false];

  const onWire = (count: number): number => (input === Infinity ? 0 : (count * 10_000) / port.baud);

  function at(time: number, task: () => void): void {
    const cancel = clock.after(time - clock.now, () => (timers.delete(cancel), task()));
    timers.add(cancel);
  }

  function signal(stop: boolean): void {
    if (options.flowControl && stopped !== stop) wire.send(Uint8Array.of(stop ? XOFF : XON));
    stopped = stop;
  }

  function serve(): void {
    serving = waiting.length > 0;
    if (!serving) return;
    if (busy - clock.now > ROUNDING) return at(busy, serve);
    const event = Uint8Array.from(waiting.splice(0, EVENT));
    busy = clock.now + event.length * perByte;
    if (waiting.length < input * GO) signal(false);
    port.receive?.(event);
    serve();
  }

  function arrive(piece: Uint8Array): void {
    const room = input - waiting.length;
    if (piece.length > room) options.onOverflow();
    waiting.push(...piece.subarray(0, room));
    if (waiting.length > input * STOP) signal(true);
    if (!serving) serve();
  }

  wire.receive = (bytes): void => {
    for (let start = 0, end = FIFO; start < bytes.length; start = end, end += PIECE) {
      const piece = bytes.subarray(start, end);
      const due = Math.max(wireBusy, clock.now);
      wireBusy = due + onWire(piece.length);
      if (due > clock.now || timers.size) at(due, () => arrive(piece));
      else arrive(piece);
    }
  };

  const port: QueuedPort = {
    baud: options.baud,
    far: wire.far,
    send(bytes): void {
      busy = Math.max(busy, clock.now) + bytes.length * perByte + onWire(Math.max(bytes.length - output, 0));
      if (busy < clock.now + UNFELT && !lateReplies) return wire.send(bytes);
      const copy = new Uint8Array(bytes);
      lateReplies++;
      at(busy, () => (lateReplies--, wire.send(copy)));
    },
    reset(): void {
      timers.forEach((cancel) => cancel());
      timers.clear();
      waiting = [];
      wireBusy = busy = lateReplies = 0;
      serving = stopped = false;
    },
  };
  return port;
}
