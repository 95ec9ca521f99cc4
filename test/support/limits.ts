import { execFileSync, spawn } from "node:child_process";
import { onTestFinished } from "vitest";
import { CLI } from "./cli.js";
import { tool } from "./needs.js";

/** For tests that need Linux's limit on file size, /dev/full and bash. */
export const LIMITS = tool("prlimit");

/** Runs a task while this very process may write no file past this many bytes. */
export async function withFileLimit(bytes, task) {
  const limit = (soft) => execFileSync("prlimit", [`--pid=${process.pid}`, `--fsize=${soft}:`]);
  limit(bytes);
  try {
    return await task();
  } finally {
    limit("unlimited");
  }
}

/** Runs a bash script in which `$S` is the built CLI. Gives its exit code and what it printed. */
export function shell(script, cwd, env = {}) {
  const child = spawn("bash", ["-c", script], {
    cwd,
    env: { ...process.env, S: `${process.execPath} ${CLI}`, SENSORSEAL_HOME: cwd, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const run = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) child[name].on("data", (data) => (run[name] += data));
  onTestFinished(() => void child.kill("SIGKILL"));
  return new Promise((resolve) => child.on("close", (code) => resolve({ ...run, code })));
}
