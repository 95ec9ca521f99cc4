import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { FULL_RUN } from "./needs.js";
import { runInProcess } from "./in-process.js";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

/** For `node --import`. */
export const SHARE_BUILDS = new URL("builds/register.mjs", import.meta.url).href;

/** The default keyring and state lie in `cwd`, never in the real home folder. */
const variables = (cwd, env) => ({ ...process.env, SENSORSEAL_HOME: cwd ?? "/nonexistent", ...env });

/** These chunks of stdout, in each form that tests want. */
const printed = (chunks) => ({
  get bytes() {
    return Buffer.concat(chunks);
  },
  get stdout() {
    return this.bytes.toString();
  },
  /** The whole lines of stdout so far, as JSON. */
  get lines() {
    return this.stdout
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  },
});

/** Starts the built CLI in a process of its own: for signals, races, and commands that hold a port. */
export function startCli(words, { cwd, input, env } = {}) {
  const builds = words.some((word) => ["flash", "build", "sim", "--sim"].includes(word));
  const flags = builds ? ["--import", SHARE_BUILDS] : [];
  const child = spawn(process.execPath, [...flags, CLI, ...words], { cwd, env: variables(cwd, env) });
  const chunks = [];
  const run = Object.assign(printed(chunks), {
    child,
    stderr: "",
    until: (check) =>
      vi
        .waitUntil(() => check(run), { timeout: 60_000, interval: 20 })
        .catch((error) => {
          throw new Error(`${error.message}\n${run.stdout.slice(-1000)}\n${run.stderr}`);
        }),
  });
  child.stdout.on("data", (data) => chunks.push(data));
  child.stderr.on("data", (data) => (run.stderr += data));
  child.stdin.on("error", () => {}).end(input);
  run.ended = new Promise((resolve) => child.on("close", (code) => resolve(Object.assign(run, { code }))));
  onTestFinished(() => void child.kill("SIGKILL"));
  return run;
}

/** Runs the CLI to its end, in a process of its own. */
export const spawnCli = (words, options) => startCli(words, options).ended;

/**
 * Runs the CLI to its end, in this process: { code, stdout, stderr, bytes, lines }. In the full run, a command that
 * opens a port gets a process of its own, which shows that it lets go of the port and exits.
 */
export async function cli(words, { cwd, input, env } = {}) {
  const opensPort = words.some((word) => /^--(port|serial|tcp|ble|mqtt)\b/.test(word));
  return (opensPort && FULL_RUN ? spawnCli : cliInProcess)(words, { cwd, input, env });
}

/** As `cli`, but always in this process. */
export async function cliInProcess(words, { cwd, input, env } = {}) {
  const { output, ...result } = await runInProcess(words, { cwd, input, env: variables(cwd, env) });
  return Object.assign(printed([...output]), result);
}
