import { createContext, Script, type Context } from "node:vm";
import type { Clock } from "../src/hal/interfaces.js";
import { PowerCut } from "./flash.js";

/** One run of a JavaScript board, from boot until its RAM is lost. It isolates globals; it is no security boundary. */
export interface Sandbox {
  readonly globals: Context;
  /** The constructors of the firmware's own realm. */
  readonly realm: { Uint8Array: Uint8ArrayConstructor; ArrayBuffer: ArrayBufferConstructor };
  readonly alive: boolean;
  /** Runs a script and gives its value; what it throws is thrown. */
  evaluate(code: string): unknown;
  /** Runs firmware code. What it throws is logged, as a board would. */
  enter(task: () => void): void;
  /** Wraps a board's function so that it does nothing once this run is over. */
  whileAlive<T extends unknown[], R>(action: (...values: T) => R): (...values: T) => R;
  end(): void;
}

const REALM = new Script("({ Uint8Array, ArrayBuffer })");
const LONGEST_SCRIPT = 60_000;

export function createSandbox(clock: Clock, log: (line: string) => void): Sandbox {
  const timers = new Map<number, () => void>();
  let lastTimer = 0;
  let alive = true;

  function enter(task: () => void): void {
    try {
      if (alive) task();
    } catch (error) {
      if (alive && !(error instanceof PowerCut)) log(`Uncaught ${String(error)}`);
    }
  }

  function schedule(task: () => void, milliseconds: number, again: boolean, id = ++lastTimer): number {
    const fire = (): void => {
      timers.delete(id);
      if (again) schedule(task, Math.max(1, milliseconds), true, id);
      enter(task);
    };
    if (alive) timers.set(id, clock.after(milliseconds, fire));
    return id;
  }

  function clear(id: number): void {
    timers.get(id)?.();
    timers.delete(id);
  }

  const print = (...values: unknown[]): void => void (alive && log(values.map(String).join(" ")));
  const globals = createContext({
    setTimeout: (task: () => void, milliseconds = 0) => schedule(task, milliseconds, false),
    setInterval: (task: () => void, milliseconds = 0) => schedule(task, milliseconds, true),
    clearTimeout: clear,
    clearInterval: clear,
    print,
    console: { log: print },
  });
  globals.global = globals;

  return {
    globals,
    realm: REALM.runInContext(globals),
    get alive(): boolean {
      return alive;
    },
    enter,
    evaluate: (code) => new Script(code).runInContext(globals, { timeout: LONGEST_SCRIPT }),
    whileAlive:
      (action) =>
      (...values) => {
        if (!alive) throw new PowerCut("power cut");
        return action(...values);
      },
    end(): void {
      alive = false;
      timers.forEach((cancel) => cancel());
    },
  };
}
