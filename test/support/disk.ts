import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { onTestFinished } from "vitest";

const CALLS = ["writeFileSync", "fdatasyncSync", "fsyncSync", "renameSync", "ftruncateSync"];

/** Tells `before` of each call that changes a file or waits for the disk, by name. If it throws, the call fails. */
export function watchDisk(before) {
  const real = Object.fromEntries(CALLS.map((name) => [name, fs[name]]));
  for (const name of CALLS) fs[name] = (...values) => (before(name), real[name](...values));
  syncBuiltinESMExports();
  onTestFinished(() => void (Object.assign(fs, real), syncBuiltinESMExports()));
}

export const diskError = () => Object.assign(new Error("EIO: i/o error"), { code: "EIO", errno: -5 });
