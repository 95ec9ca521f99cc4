import type { Clock } from "../../src/hal/interfaces.js";

export const nodeClock: Clock = {
  after(milliseconds, task): () => void {
    const timer = setTimeout(task, milliseconds);
    return () => clearTimeout(timer);
  },
};
