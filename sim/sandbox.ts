import { createContext, Script } from "node:vm";
import type { Clock } from "../src/hal/interfaces.js";
import { PowerCut } from "./flash.js";

type BuiltIn = "Uint8Array" | "ArrayBuffer" | "Array" | "Object" | "Error" | "TypeError" | "Math" | "Date" | "JSON";
type Realm = Pick<typeof globalThis, BuiltIn> & { globalThis: Record<string, unknown> };

/** One run of a JavaScript board, from boot until its RAM is lost. It isolates globals; it is no security boundary. */
export interface Sandbox {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as Node's own type, which users may not have
  readonly globals: Record<string, any>;
  /** The built-ins of the firmware's own realm. */
  readonly realm: Realm;
  readonly alive: boolean;
  /** Runs a script and gives its value; what it throws is thrown. */
  evaluate(code: string, options?: { filename: string; lineOffset?: number }): unknown;
  /** Runs firmware code, then all that it queued. False if it threw, which goes to `onUncaught`. */
  enter(task: () => void): boolean;
  /** Runs a task once the code that is running now has ended. */
  queue(task: () => void): void;
  /** Enters with a task now or, if code is running, once that has ended. */
  interrupt(task: () => void): void;
  /** An array of the firmware's own realm. */
  listOf<T>(items: Iterable<T>): T[];
  /** Enters with a task after a time, unless this run is over by then. The result cancels that. */
  after(milliseconds: number, task: () => void): () => void;
  /** Wraps a board's function so that it does nothing once this run is over. */
  whileAlive<T extends unknown[], R>(action: (...values: T) => R): (...values: T) => R;
  /** A runtime may replace these two. */
  onUncaught(error: unknown): void;
  around(entry: () => void): void;
  end(): void;
}

/** Takes a line of the board's log, with the error that it tells of, if it does. */
export type Log = (line: string, fault?: { error: unknown }) => void;

const REALM = new Script(
  "({ Uint8Array, ArrayBuffer, Array, Object, Error, TypeError, Math, Date, JSON, globalThis })",
);
const LONGEST_SCRIPT = 60_000;
/** Tasks in a row with no time between them. A board would never get to its timers again. */
const LONGEST_QUEUE = 100_000;
const FAULT_MARK = "sensorseal:";

function shown(value: unknown): string {
  if (typeof value !== "object" || !value) return String(value);
  try {
    const plain = Array.isArray(value) || String(value) === "[object Object]";
    return plain ? JSON.stringify(value) : String(value);
  } catch {
    return "[object Object]";
  }
}

export function createSandbox(clock: Clock, log: Log): Sandbox {
  const timers = new Set<() => void>();
  const queued: (() => void)[] = [];
  let alive = true;
  let entered = false;

  function attempt(task: () => void): boolean {
    try {
      if (alive) task();
      return true;
    } catch (error) {
      if (alive && !(error instanceof PowerCut)) sandbox.onUncaught(error);
      return false;
    }
  }

  function drain(): void {
    for (let count = 0; queued.length; count++) {
      if (count === LONGEST_QUEUE) {
        queued.length = 0;
        sandbox.onUncaught(new Error("callbacks queue one another without end, so no timer would run again"));
      } else attempt(queued.shift()!);
    }
  }

  function print(...values: unknown[]): void {
    const line = values.map(shown).join(" ");
    if (alive) log(line, line.startsWith(FAULT_MARK) ? { error: values[1] } : undefined);
  }

  // With a queue of its own, the context's promise jobs run when a script ends, and not in Node's time.
  const globals = createContext({ print, console: { log: print } }, { microtaskMode: "afterEvaluate" });
  globals.global = globals;

  const realm: Realm = REALM.runInContext(globals);
  // What the simulator's own functions throw is made in Node's realm, and is an Error to the firmware too.
  Object.defineProperty(realm.Error, Symbol.hasInstance, {
    value(this: ErrorConstructor, value: unknown): boolean {
      const kind = this === realm.Error ? Error : this === realm.TypeError ? TypeError : this;
      return [this, kind].some(({ prototype }) => Object.prototype.isPrototypeOf.call(prototype, value as object));
    },
  });

  const sandbox: Sandbox = {
    globals,
    realm,
    get alive(): boolean {
      return alive;
    },
    evaluate: (code, options) => new Script(code, options).runInContext(globals, { timeout: LONGEST_SCRIPT }),
    enter(task): boolean {
      if (entered) return attempt(task);
      let finished = false;
      entered = true;
      try {
        sandbox.around(() => {
          finished = attempt(task);
          drain();
        });
      } finally {
        entered = false;
      }
      return finished;
    },
    queue(task): void {
      if (queued.push(task) === 1 && !entered) sandbox.after(0, () => undefined);
    },
    interrupt: (task) => void (entered ? queued.push(task) : sandbox.enter(task)),
    listOf: <T>(items: Iterable<T>) => Reflect.apply(Array.from, realm.Array, [items]) as T[],
    after(milliseconds, task): () => void {
      if (!alive) return () => undefined;
      const stop = clock.after(milliseconds, () => {
        timers.delete(stop);
        sandbox.enter(task);
      });
      timers.add(stop);
      return () => void (timers.delete(stop) && stop());
    },
    whileAlive:
      (action) =>
      (...values) => {
        if (!alive) throw new PowerCut("power cut");
        return action(...values);
      },
    onUncaught: (error) => log(`Uncaught ${shown(error)}`, { error }),
    around: (entry) => entry(),
    end(): void {
      alive = false;
      timers.forEach((cancel) => cancel());
    },
  };
  return sandbox;
}
