// The board and the host's timers on one emulated time, which passes only when asked to.
import { setImmediate as yieldToNode } from "node:timers/promises";
import { createClock, type VirtualClock } from "../../../sim/clock.js";
import type { RigProcess } from "./process.js";
import type { Counts, Kind, Report } from "./reports.js";

export interface I2cTransfer {
  address: number;
  /** In hex, or null for a read. */
  written: string | null;
}

interface Reply extends Counts {
  result: unknown;
  powered: boolean;
  reports: Report[];
  fault?: string;
  i2c?: I2cTransfer;
}

export interface Time {
  /** For the host's timers. Advancing it runs the board. */
  clock: VirtualClock;
  counts(): Counts;
  powered(): boolean;
  /** All of this kind so far. */
  reports<K extends Kind>(kind: K): Report<K>[];
  /** Gives a function that stops the listening. */
  on<K extends Kind>(kind: K, listener: (report: Report<K>) => void): () => void;
  /** Runs the board and the host's timers for this long. */
  advance(milliseconds: number): void;
  /** Runs them until the condition holds, and throws if it takes over `limit` milliseconds. */
  until(condition: () => unknown, limit?: number): void;
  /** The same until the promise settles, for host code that awaits. */
  settle<T>(promise: Promise<T>, limit?: number): Promise<T>;
}

export interface Machine extends Time {
  /** Runs one of the `Commands` in nrf52/__main__.py. */
  command(name: string, ...words: unknown[]): unknown;
}

/** Milliseconds: the longest step of the clock, the most between looks at a condition, and the default limit. */
const [STEP, STRIDE, LIMIT] = [50, 250, 120_000];
/** A microsecond, so that rounding never leaves the board just short of a time. */
const MARGIN = 0.001;

/** `answerI2c` gives the bytes read in hex, "" for a write that is taken, and null for a NACK. */
export function createMachine(rig: RigProcess, answerI2c: (transfer: I2cTransfer) => string | null): Machine {
  const timers = createClock();
  const dues = new Set<{ at: number }>();
  const history: Report[] = [];
  const undelivered: Report[] = [];
  const listeners = new Set<(report: Report) => void>();
  let latest = { time: 0, instructions: 0, inHandlers: 0, sinceWaking: 0, powered: false };

  function command(name: string, ...words: unknown[]): unknown {
    let reply = rig.exchange([name, ...words]) as Reply;
    while (reply.i2c) {
      latest = { ...latest, time: reply.time };
      reply = rig.exchange(answerI2c(reply.i2c)) as Reply;
    }
    latest = reply;
    history.push(...reply.reports);
    undelivered.push(...reply.reports);
    if (reply.fault) throw new Error(`the Puck.js crashed at ${reply.time.toFixed(1)} ms: ${reply.fault}`);
    return reply.result;
  }

  /** Runs until `end` at the latest: a host timer, or anything that the host could answer, ends it sooner. */
  function step(end: number): void {
    if (!undelivered.length) command("run", Math.min(end, ...[...dues].map(({ at }) => at)));
    timers.advance(latest.time - timers.now);
    for (const report of undelivered.splice(0)) for (const listener of [...listeners]) listener(report);
  }

  function stride(deadline: number): void {
    if (latest.time >= deadline) throw new Error(`the Puck.js was still awaited at ${Math.round(latest.time)} ms`);
    step(latest.time + STRIDE);
  }

  function advance(milliseconds: number): void {
    const end = latest.time + milliseconds;
    do step(end + MARGIN);
    while (latest.time < end);
  }

  function after(milliseconds: number, task: () => void): () => void {
    const due = { at: timers.now + Math.max(0, milliseconds) + MARGIN };
    dues.add(due);
    const cancel = timers.after(milliseconds, () => (dues.delete(due), task()));
    return () => (dues.delete(due), cancel());
  }

  return {
    command,
    clock: {
      after,
      advance,
      step: () => (step(latest.time + STEP), true),
      get now(): number {
        return timers.now;
      },
    },
    counts() {
      const { time, instructions, inHandlers, sinceWaking } = latest;
      return { time, instructions, inHandlers, sinceWaking };
    },
    powered: () => latest.powered,
    reports: <K extends Kind>(kind: K) => history.filter((report) => report.kind === kind) as Report<K>[],
    on<K extends Kind>(kind: K, listener: (report: Report<K>) => void): () => void {
      const filtered = (report: Report): unknown => report.kind === kind && listener(report as Report<K>);
      listeners.add(filtered);
      return () => void listeners.delete(filtered);
    },
    advance,
    until(condition, limit = LIMIT): void {
      for (const deadline = latest.time + limit; !condition();) stride(deadline);
    },
    async settle(promise, limit = LIMIT) {
      let settled = false;
      const finish = (): void => void (settled = true);
      promise.then(finish, finish);
      for (const deadline = latest.time + limit; await yieldToNode(), !settled;) stride(deadline);
      return promise;
    },
  };
}
