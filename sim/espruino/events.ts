// On Espruino, every object can emit events, and a callback can be a string of code.
import type { Sandbox } from "../sandbox.js";

export type Callback = string | ((...values: unknown[]) => unknown);

export interface Events {
  /** Calls a function, or runs a string. */
  call(callback: Callback, values?: unknown[], self?: unknown): void;
  /** Calls an object's listeners now. False if it has none. */
  fire(source: object, event: string, ...values: unknown[]): boolean;
  /** Runs a task when an event of this object gets its first listener. */
  onFirstListener(source: object, tasks: Record<string, () => void>): void;
  /** The methods that every object has. */
  methods: Record<string, unknown>;
}

export function createEvents({ evaluate, queue, realm }: Sandbox): Events {
  const all = new WeakMap<object, Map<string, Callback[]>>();
  const starters = new WeakMap<object, Map<string, () => void>>();
  const listenersOf = (source: object, event: string): Callback[] => all.get(source)?.get(event) ?? [];

  function set(source: object, event: string, listeners: Callback[]): void {
    all.set(source, (all.get(source) ?? new Map()).set(event, listeners));
    if (!listeners.length) return;
    starters.get(source)?.get(event)?.();
    starters.get(source)?.delete(event);
  }

  function call(callback: Callback, values: unknown[] = [], self?: unknown): void {
    if (typeof callback === "string") evaluate(callback);
    else callback.apply(self, values);
  }

  function checked(listener: Callback): Callback {
    if (typeof listener === "function" || typeof listener === "string") return listener;
    throw new realm.TypeError("Second argument must be a function or a String");
  }

  return {
    call,
    onFirstListener: (source, tasks) => void starters.set(source, new Map(Object.entries(tasks))),
    fire(source, event, ...values): boolean {
      const listeners = listenersOf(source, event);
      for (const listener of listeners) call(listener, values, source);
      return listeners.length > 0;
    },
    methods: {
      on(this: object, event: string, listener: Callback): void {
        set(this, event, [...listenersOf(this, event), checked(listener)]);
      },
      prependListener(this: object, event: string, listener: Callback): void {
        set(this, event, [checked(listener), ...listenersOf(this, event)]);
      },
      emit(this: object, event: string, ...values: unknown[]): void {
        for (const listener of listenersOf(this, event)) queue(() => call(listener, values, this));
      },
      removeListener(this: object, event: string, listener: Callback): void {
        const others = listenersOf(this, event).filter((other) => other !== listener);
        set(this, event, others);
      },
      removeAllListeners(this: object, event?: string): void {
        if (event === undefined) all.delete(this);
        else set(this, event, []);
      },
    },
  };
}
