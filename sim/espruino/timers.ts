import type { Sandbox } from "../sandbox.js";
import type { Callback, Events } from "./events.js";

/** Milliseconds. */
const SHORTEST_INTERVAL = 0.1;
const LONGEST_INTERVAL = 100 * 365 * 24 * 3600_000;

export function espruinoTimers({ after, realm }: Sandbox, { call }: Events): Record<string, unknown> {
  const timers = new Map<unknown, { task: () => void; cancel: () => void }>();
  let lastTimer = 0;

  function schedule(id: number, task: () => void, milliseconds: number, again: boolean): number {
    const cancel = after(again ? Math.max(SHORTEST_INTERVAL, milliseconds || 0) : milliseconds, () => {
      if (again) schedule(id, task, milliseconds, true);
      else timers.delete(id);
      task();
    });
    timers.set(id, { task, cancel });
    return id;
  }

  const setter =
    (again: boolean) =>
    (callback: Callback, milliseconds?: number, ...values: unknown[]): number => {
      if (typeof callback !== "function" && typeof callback !== "string")
        throw new realm.Error("Function or String not supplied!");
      if (milliseconds! > LONGEST_INTERVAL) throw new realm.Error("Interval is too long (>100 years)");
      return schedule(++lastTimer, () => call(callback, values), Number(milliseconds), again);
    };

  const clearer =
    (name: string) =>
    (...ids: unknown[]): void => {
      if (ids.length && ids[0] === undefined)
        throw new realm.Error(`${name}(undefined) not allowed. Use ${name}() instead`);
      for (const id of ids.length ? [ids[0]] : [...timers.keys()]) {
        timers.get(id)?.cancel();
        timers.delete(id);
      }
    };

  return {
    setTimeout: setter(false),
    setInterval: setter(true),
    clearTimeout: clearer("clearTimeout"),
    clearInterval: clearer("clearInterval"),
    changeInterval(id: number, milliseconds: number): void {
      const timer = timers.get(id);
      if (!timer) throw new realm.Error("Unknown Interval");
      timer.cancel();
      schedule(id, timer.task, milliseconds, true);
    },
  };
}
