import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Resolves at the first Ctrl-C or request to stop. A second one ends the process at once. */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    function onFirst(): void {
      // noble's listener, which may run next, exits if it finds itself the last. These come after it.
      for (const signal of SIGNALS) {
        process.once(signal, () => process.exit(128 + constants.signals[signal])).off(signal, onFirst);
      }
      resolve();
    }
    for (const signal of SIGNALS) process.on(signal, onFirst);
  });
}

/** Runs a task as the process ends, also by a signal that nothing else handles. The result calls that off. */
export function beforeExit(task: () => void): () => void {
  const signals = [...SIGNALS, "SIGHUP"] as const;
  function onSignal(signal: NodeJS.Signals): void {
    if (process.listenerCount(signal) === 1) process.exit(128 + constants.signals[signal]);
  }
  process.on("exit", task);
  for (const signal of signals) process.on(signal, onSignal);
  return () => {
    process.off("exit", task);
    for (const signal of signals) process.off(signal, onSignal);
  };
}
