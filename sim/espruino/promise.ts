// Espruino's Promise, step for step. It settles from the event queue, and a rejection that finds no handler at that
// moment is an uncaught error. It has no `finally`, `race` or `allSettled`.
import type { Sandbox } from "../sandbox.js";

type Settle = (value?: unknown) => void;
type Handler = (value: unknown) => unknown;

interface State {
  outcome?: { fulfilled: boolean; value: unknown };
  reactions: ((fulfilled: boolean, value: unknown) => void)[];
}

export function promiseClass({ queue, realm, listOf }: Sandbox): object {
  const states = new WeakMap<object, State>();
  const isThenable = (value: unknown): value is { then(yes: Settle, no: Settle): void } =>
    typeof value === "object" && typeof (value as { then?: unknown })?.then === "function";

  function seal(state: State, fulfilled: boolean, value: unknown): void {
    state.outcome = { fulfilled, value };
    if (!fulfilled && !state.reactions.length) {
      const error = new realm.Error(`Unhandled promise rejection: ${String(value)}`);
      throw Object.assign(error, { stack: (value as Error | undefined)?.stack });
    }
    for (const reaction of state.reactions.splice(0)) queue(() => reaction(fulfilled, value));
  }

  /** Gives a function that decides a promise, and then does nothing. */
  function decider(promise: object): (fulfilled: boolean, value: unknown) => void {
    let decided = false;
    return (fulfilled, value) => {
      if (decided) return;
      decided = true;
      if (value === promise) throw new realm.Error("Illegal resolving to self");
      if (!fulfilled || !isThenable(value)) return seal(states.get(promise)!, fulfilled, value);
      const decide = decider(promise);
      // A stand-in's promise is Node's, and answers from outside the board.
      const relay = states.has(value) ? (task: () => void): void => task() : queue;
      try {
        value.then(
          (result) => relay(() => decide(true, result)),
          (reason) => relay(() => decide(false, reason)),
        );
      } catch (error) {
        decide(false, error);
      }
    };
  }

  class Promise {
    constructor(executor: (resolve: Settle, reject: Settle) => void) {
      if (!executor) throw new realm.Error("Function required in promise constructor");
      states.set(this, { reactions: [] });
      const decide = decider(this);
      const reject: Settle = (reason) => queue(() => decide(false, reason));
      try {
        executor((value) => queue(() => decide(true, value)), reject);
      } catch (error) {
        reject(error);
      }
    }

    static resolve(value?: unknown): unknown {
      return value instanceof Promise ? value : new Promise((resolve) => resolve(value));
    }

    static reject(reason?: unknown): Promise {
      return new Promise((_, reject) => reject(reason));
    }

    static all(items: unknown[]): Promise {
      return new Promise((resolve, reject) => {
        const results = listOf(items);
        let waiting = results.filter((item) => item instanceof Promise).length;
        if (!waiting) resolve(results);
        results.forEach((item, index) => {
          if (!(item instanceof Promise)) return;
          item.then((value) => {
            results[index] = value;
            if (!--waiting) resolve(results);
          }, reject);
        });
      });
    }

    then(onFulfilled?: Handler, onRejected?: Handler): Promise {
      const next = new Promise(() => undefined);
      const decide = decider(next);
      const { outcome, reactions } = states.get(this)!;

      function react(fulfilled: boolean, value: unknown): void {
        const handler = fulfilled ? onFulfilled : onRejected;
        // With no handler, Espruino passes on the value of a promise that had already settled as a rejection.
        if (typeof handler !== "function") return decide(fulfilled && !outcome, value);
        try {
          [value, fulfilled] = [handler(value), true];
        } catch (error) {
          [value, fulfilled] = [error, false];
        }
        decide(fulfilled, value);
      }

      if (outcome) queue(() => react(outcome.fulfilled, outcome.value));
      else reactions.push(react);
      return next;
    }

    catch(onRejected?: Handler): Promise {
      return this.then(undefined, onRejected);
    }
  }
  return Promise;
}
