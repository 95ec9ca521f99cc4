import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { setImmediate } from "node:timers/promises";
import { PowerCut } from "../../sim/flash.js";
import { counterFile } from "../../src/host/provision.js";
import { createCounter, LEASE } from "../../src/transport/counter.js";
import { simulatedStore } from "../support/store.js";

// Flash so small that a few boots reach roll-over and compaction, with files that straddle its pages.
const TINY = { size: 384, page: 64 };
const START = { code: new Uint8Array(20), ...counterFile(100, 24), key: new Uint8Array(20).fill(1) };

/** One boot that takes one counter. Gives it, or the name of what stopped it. */
function boot(board, cutAfter = Infinity) {
  board.fuse.remaining = cutAfter;
  try {
    board.powerOn();
    return createCounter(board.store)();
  } catch (error) {
    if (error instanceof PowerCut) return "cut";
    if (/^(counter-lost|flash):|already written|Unable to find or create|Too much data/.test(error.message))
      return "stopped";
    throw error;
  }
}

/** A boot may use its whole lease, so the next must start beyond it. */
function advance(floor, counter) {
  if (typeof counter !== "number") return floor;
  if (counter < floor) throw new Error(`counter ${counter} may have been used: all below ${floor} were leased`);
  return counter + LEASE;
}

test("a cut at every byte of every operation, and at every byte of the recovery, never repeats a counter", async () => {
  // Most of the time would go on the stack traces of power cuts.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  onTestFinished(() => void (Error.stackTraceLimit = stackTraceLimit));
  const main = simulatedStore(START, TINY);
  const fork = (board, seed) => simulatedStore({}, { ...TINY, seed, image: board.flash.bytes });
  const outcomes = { resumed: 0, stopped: 0 };
  const sizes = new Set();
  let floor = 100;
  for (let boots = 0; boots < 12; boots++) {
    for (let first = 0; ; first++) {
      const once = fork(main, first);
      if (boot(once, first) !== "cut") break;
      for (let second = 0, result = "cut"; result === "cut"; second++) {
        const twice = fork(once, first * 1000 + second);
        result = boot(twice, second);
        const later = [result, boot(twice), boot(twice), boot(twice)];
        later.reduce(advance, floor);
        outcomes[typeof later[3] === "number" ? "resumed" : "stopped"]++;
      }
    }
    await setImmediate();
    const before = main.fuse.written;
    floor = advance(floor, boot(main));
    sizes.add(main.fuse.written - before);
  }
  console.log("power cuts:", outcomes);
  expect(floor).toBe(100 + (12 + 5) * LEASE);
  // A plain lease, a roll-over, and a roll-over with compaction.
  expect([sizes.has(4), sizes.has(56), Math.max(...sizes) > 300]).toEqual([true, true, true]);
  expect(outcomes.resumed).toBeGreaterThan(1000);
});

test("a cut in a lease, or in a roll-over outside the new file's size word, is always survived", () => {
  for (const [earlier, bytes] of [
    [0, 4],
    [2, 56],
  ]) {
    for (let cut = earlier ? 4 : 0; cut < bytes; cut++) {
      const board = simulatedStore(START, { seed: cut });
      for (let i = 0; i < earlier; i++) boot(board);
      expect(boot(board, cut)).toBe("cut");
      expect(boot(board), `byte ${cut}`).toBeGreaterThanOrEqual(100 + earlier * LEASE);
    }
  }
});

test("no run of boots, cuts and other files' compactions repeats a counter", () => {
  const anyCut = fc.oneof(fc.constant(Infinity), fc.nat(60), fc.nat(700));
  const anyStep = fc.tuple(fc.constantFrom("boot", "boot", "upload"), anyCut, fc.integer({ min: 1, max: 70 }));
  fc.assert(
    fc.property(fc.array(anyStep, { maxLength: 40, size: "max" }), fc.nat(), (steps, seed) => {
      const board = simulatedStore(START, { ...TINY, size: 512, seed });
      let floor = 100;
      for (const [step, cut, size] of steps) {
        floor = advance(floor, boot(board, step === "boot" ? cut : Infinity));
        if (step === "boot") continue;
        board.fuse.remaining = cut;
        try {
          board.storage.write("code", new Uint8Array(size).fill(size));
          board.storage.compact();
        } catch (error) {
          expect(error.message).toMatch(/power cut|Unable to|already written/);
        }
      }
    }),
    { numRuns: 3000 },
  );
});

test("a second copy left by a cut compaction is cleared before it can grow stale", () => {
  const board = simulatedStore(counterFile(100, 32));
  board.flash.bytes.copy(board.flash.bytes, 4096, 0, 64);
  expect(board.store.list()).toEqual(["0000.ssc", "0000.ssc"]);
  expect([boot(board), board.store.list()]).toEqual([100 + LEASE, ["0001.ssc"]]);
});

test("flash is written once a lease, and a write that does not hold stops the counter", () => {
  const board = simulatedStore(counterFile(100));
  const next = createCounter(board.store);
  for (let i = 0; i < 3 * LEASE; i++) expect(next()).toBe(100 + i);
  expect(board.fuse.written).toBe(12);
  board.store.write = () => undefined;
  expect(next).toThrow(/^flash/);
  expect(next).toThrow(/^flash/);
});

test("a missing, cut or swapped file stops it", () => {
  const whole = counterFile(100)["0000.ssc"];
  const broken = [whole.subarray(0, 1020), whole.slice().fill(255, 1016), new Uint8Array(3)];
  for (const files of [{}, { "0001.ssc": whole }, ...broken.map((file) => ({ "0000.ssc": file }))]) {
    expect(createCounter(simulatedStore(files).store)).toThrow(/^counter-lost/);
  }
  const board = simulatedStore(counterFile(5000));
  const next = createCounter(board.store);
  for (let i = 0; i < LEASE; i++) next();
  board.storage.erase("0004.ssc");
  board.storage.write("0000.ssc", whole);
  expect(next).toThrow(/^counter-lost/);
});
