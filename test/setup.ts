import fc from "fast-check";
import { setImmediate } from "node:timers/promises";
import { afterEach } from "vitest";

fc.configureGlobal({ seed: Number(process.env.SEED ?? 197) });

// A run of synchronous tests would keep the worker from answering Vitest for too long.
afterEach(() => setImmediate());
