// What a test needs. A need is `undefined` where it is met, and otherwise the reason for the skip.
import { spawnSync } from "node:child_process";
import { describe, inject, test } from "vitest";

export const need = (met, what) => (met ? undefined : `needs ${what}`);

/** Exhaustive runs, real engines and the browser are left to `npm run test:all`. */
export const FULL_RUN = inject("all");
export const SLOW = need(FULL_RUN, "npm run test:all");
export const LINUX = need(process.platform === "linux", "Linux");
export const POSIX = need(process.platform !== "win32", "a POSIX system");

const tools = new Map();

/** A program on the PATH. */
export function tool(name, flag = "--version") {
  if (!tools.has(name)) tools.set(name, need(!spawnSync(name, [flag]).error, name));
  return tools.get(name);
}

export const compiler = (cpu) => tool({ host: "gcc", m0: "arm-none-eabi-gcc" }[cpu] ?? "avr-gcc");
export const SOCAT = tool("socat", "-V");
export const OPENSSL = need(/^OpenSSL [3-9]/.test(spawnSync("openssl", ["version"]).stdout), "OpenSSL 3");

/** Skipped tests carry the reason in their names, where every reporter shows it. */
function given(declare, needs) {
  const reason = needs.flat().find(Boolean);
  if (!reason) return declare;
  const named =
    (skipped) =>
    (name, ...rest) =>
      skipped(`${name} [${reason}]`, ...rest);
  return Object.assign(named(declare.skip), {
    // Vitest's `describe.skip.for` skips nothing.
    for:
      (cases) =>
      (...rest) =>
        describe.skip(`[${reason}]`, () => void declare.for(cases)(...rest)),
    each: (cases) => named(declare.skip.each(cases)),
  });
}

/** `test` and `describe`, which skip unless every need is met. */
export const testWith = (...needs) => given(test, needs);
export const describeWith = (...needs) => given(describe, needs);

/** Every case of a table in the full run, and the first few in the quick one. */
export const firstOrAll = (cases, count = 1) => (FULL_RUN ? cases : cases.slice(0, count));

/** A count of rounds: `all` in the full run, and `quick` in the quick one. */
export const rounds = (quick, all) => (FULL_RUN ? all : quick);
