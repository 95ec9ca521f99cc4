import fc from "fast-check";
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { afterAll, afterEach, expect, vi } from "vitest";
import { keepFromRadio } from "./support/ble/away.js";

keepFromRadio();
fc.configureGlobal({ seed: Number(process.env.SEED ?? 197) });

// A run of synchronous tests would keep the worker from answering Vitest for too long.
afterEach(() => setImmediate());

// Hooks belong here: a helper module is loaded once a worker, so its own would reach only the first file.
afterEach(async () => {
  const { reused } = await import("./support/nonces.js");
  expect(reused.splice(0), "nonces used twice").toEqual([]);
});

// Files share a worker's modules. One that mocks a module gets fresh ones, and takes them away with it.
const file = expect.getState().testPath;
const mocked = [...readFileSync(file, "utf8").matchAll(/^vi\.mock\("(.+?)"/gm)].map(([, path]) => path);
const { TEST_BUILDS } = process.env;
if (mocked.length) vi.resetModules();
// A mock in the bundler may change what is built.
if (mocked.some((path) => path.includes("/bundler/"))) delete process.env.TEST_BUILDS;

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  for (const path of mocked) vi.doUnmock(path.startsWith(".") ? resolve(dirname(file), path) : path);
  if (mocked.length) vi.resetModules();
  if (TEST_BUILDS) process.env.TEST_BUILDS = TEST_BUILDS;
});
