import type { Sandbox } from "../sandbox.js";
import { checkArguments } from "./arguments.js";

/** Kaluma's timers take a function and a delay, and nothing more. An interval ends when its function throws. */
export function kalumaTimers({ after }: Sandbox): Record<string, unknown> {
  const timers = new Map<number, () => void>();
  let lastTimer = 0;

  function clear(id: number): void {
    checkArguments({ id: [id, "number"] });
    timers.get(id)?.();
    timers.delete(id);
  }

  function schedule(task: () => void, delay: number, again: boolean, id = ++lastTimer): number {
    checkArguments({ callback: [task, "function"], delay: [delay, "number"] });
    const cancel = after(again ? Math.max(1, delay) : delay, () => {
      if (again) schedule(task, delay, true, id);
      else timers.delete(id);
      try {
        task();
      } catch (error) {
        clear(id);
        throw error;
      }
    });
    timers.set(id, cancel);
    return id;
  }

  return {
    setTimeout: (task: () => void, delay: number) => schedule(task, delay, false),
    setInterval: (task: () => void, delay: number) => schedule(task, delay, true),
    clearTimeout: clear,
    clearInterval: clear,
  };
}
