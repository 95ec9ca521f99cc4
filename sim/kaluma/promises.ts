// JerryScript has async functions, so here the promises are V8's own.
import { promiseHooks } from "node:v8";
import { Script } from "node:vm";
import type { Sandbox } from "../sandbox.js";

const RUN_JOBS = new Script("");

/** Runs promise jobs after each entry. Kaluma says nothing of an unhandled rejection, and Node must not hear of one. */
export function runPromiseJobs(sandbox: Sandbox): void {
  const prototype = sandbox.evaluate("Promise.prototype") as Promise<unknown>;
  const { then } = prototype;
  const ignore = sandbox.evaluate("(function () {})") as () => void;
  sandbox.around = (entry): void => {
    const made: Promise<unknown>[] = [];
    const stop = promiseHooks.onInit((promise) => void made.push(promise));
    try {
      entry();
      if (sandbox.alive) RUN_JOBS.runInContext(sandbox.globals);
    } finally {
      stop();
      for (const promise of made)
        if (Object.prototype.isPrototypeOf.call(prototype, promise)) then.call(promise, undefined, ignore);
    }
  };
}
