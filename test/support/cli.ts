import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** Starts the built CLI. Its default keyring and state lie in `cwd`, never in the real home folder. */
export function startCli(words, { cwd, input, env } = {}) {
  const child = spawn(process.execPath, [CLI, ...words], {
    cwd,
    env: { ...process.env, SENSORSEAL_HOME: cwd ?? "/nonexistent", ...env },
  });
  const chunks = [];
  const run = {
    child,
    stderr: "",
    get bytes() {
      return Buffer.concat(chunks);
    },
    get stdout() {
      return run.bytes.toString();
    },
    /** The whole lines of stdout so far, as JSON. */
    get lines() {
      return run.stdout
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    },
    until: (check) =>
      vi
        .waitUntil(() => check(run), { timeout: 60_000, interval: 20 })
        .catch((error) => {
          throw new Error(`${error.message}\n${run.stdout.slice(-1000)}\n${run.stderr}`);
        }),
  };
  child.stdout.on("data", (data) => chunks.push(data));
  child.stderr.on("data", (data) => (run.stderr += data));
  child.stdin.on("error", () => {}).end(input);
  run.ended = new Promise((resolve) => child.on("close", (code) => resolve(Object.assign(run, { code }))));
  onTestFinished(() => void child.kill("SIGKILL"));
  return run;
}

/** Runs the CLI to its end: { code, stdout, stderr, bytes, lines }. */
export const cli = (words, options) => startCli(words, options).ended;
