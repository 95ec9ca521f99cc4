// A terminal waits for as long as its script makes progress, and chatter is none.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { runTool } from "../../../../host/toolchain/flash/child.js";
import { hasNewMatch, runSteps } from "../../../../host/toolchain/flash/console.js";
import { kalumaTerminal } from "../../../../host/toolchain/flash/kaluma-repl.js";
import { join } from "node:path";
import { scratch } from "../../../support/scratch.js";

test("a match counts once, even if it comes in two pieces", () => {
  expect([3, 5, 6].map((from) => hasNewMatch(/@12 /, "..@12 noise", from))).toEqual([true, true, false]);
  expect(hasNewMatch(undefined, "noise", 0)).toBe(false);
});

test("a tool that only chatters is stopped", async () => {
  const tool = join(scratch({ "tool.cjs": 'setInterval(() => console.log("noise"), 10)' }), "tool.cjs");
  const output = await runTool({ tool, words: [], files: {}, patience: 2, progress: /answer/ });
  expect(output).toMatch(/^[noise\n]*$/);
});

describe("Kaluma's REPL", () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  /** A board that chatters. `onLine` may answer. */
  function chattering(onLine) {
    let listener;
    const typed = [];
    const say = (text) => listener?.(Buffer.from(text));
    setInterval(say, 100, "sensorseal: Error: queue-full\r\n");
    const write = (bytes) => (typed.push(`${bytes}`), setTimeout(onLine, 1, `${bytes}`, say));
    const connection = { write, onData: (next) => (listener = next), closed: new Promise(() => {}), close() {} };
    return { typed, terminal: kalumaTerminal({ open: async () => connection }, 5) };
  }

  test("is given up and interrupted, with a way back in", async () => {
    const { terminal, typed } = chattering(() => {});
    const outcome = runSteps(terminal, []).catch((error) => error.message);
    await vi.advanceTimersByTimeAsync(5001);
    expect([await outcome, typed.at(-1)]).toEqual([expect.stringMatching(/did not answer.*ground GP22/), "\x03\r"]);
  });

  test("is waited for while answers come, after its last line too", async () => {
    const { terminal } = chattering((line, say) => {
      const start = /ssAt=(\d+),/.exec(line)?.[1];
      for (const at of start ? [1, 2, 3] : []) setTimeout(say, at * 4000, `@${start} ${at} ;\r\n`);
      if (start) setTimeout(say, 16_000, `@${start}=0,3;\r\n`);
      say(`#${/"#"\+(\d+)/.exec(line)?.[1]};\r\n`);
    });
    const outcome = runSteps(terminal, []);
    await vi.advanceTimersByTimeAsync(17_000);
    expect(await outcome).toEqual([1, 2, 3]);
  });
});
