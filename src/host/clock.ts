import type { Clock } from "../hal/interfaces.js";

export const nodeClock: Clock = {
  after(milliseconds, task): () => void {
    const timer = setTimeout(task, milliseconds);
    return () => clearTimeout(timer);
  },
};
