import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { setImmediate } from "node:timers/promises";
import { PowerCut } from "../../../sim/flash.js";
import { counterFile } from "../../../host/toolchain/provision.js";
import { createCounter, LEASE } from "../../../src/transport/counter.js";
import { simulatedStore } from "../../support/store.js";
import { rounds, SLOW, testWith } from "../../support/needs.js";

// Flash so small that a few boots reach roll-over and compaction, with files that straddle its pages.
const TINY = { size: 384, page: 64 };
const START = { code: new Uint8Array(20), ...counterFile(100, 24), key: new Uint8Array(20).fill(1) };

const STOPS = /^(counter-lost|counter-full|flash):|already written|Unable to find or create|Too much data/;

/**
 * One boot that takes one counter and then, unless it is `brief`, stays up for any roll-over that was asked for. Gives
 * the counter if it got one, and whether the power was cut.
 */
function boot(board, cutAfter = Infinity, brief = false) {
  let counter, waiting;
  const store = board.hasty ? board.store : { ...board.store, whenSteady_: (task) => (waiting = task) };
  function attempt(step) {
    try {
      step();
    } catch (error) {
      if (error instanceof PowerCut || !STOPS.test(error.message)) throw error;
    }
  }
  board.fuse.remaining = cutAfter;
  try {
    board.powerOn();
    attempt(() => (counter = createCounter(store)()));
    if (brief || !waiting) return { counter };
    attempt(waiting);
    attempt(() => (counter ??= createCounter(store)()));
    return { counter };
  } catch (error) {
    if (error instanceof PowerCut) return { counter, cut: true };
    throw error;
  }
}

/** A boot may use its whole lease, so the next must start beyond it. */
function advance(floor, { counter }) {
  if (counter === undefined) return floor;
  if (counter < floor) throw new Error(`counter ${counter} may have been used: all below ${floor} were leased`);
  return counter + LEASE;
}

testWith(SLOW)(
  "a cut at every byte of every operation, and at every byte of the recovery, never repeats a counter",
  async () => {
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
        const broken = boot(once, first);
        if (!broken.cut) break;
        for (let second = 0, result = broken; result.cut; second++) {
          const twice = fork(once, first * 1000 + second);
          result = boot(twice, second);
          const later = [result, boot(twice), boot(twice), boot(twice)];
          later.reduce(advance, advance(floor, broken));
          outcomes[later[3].counter ? "resumed" : "stopped"]++;
        }
      }
      await setImmediate();
      const before = main.fuse.written;
      floor = advance(floor, boot(main));
      sizes.add(main.fuse.written - before);
    }
    console.log("power cuts:", outcomes);
    expect(floor).toBe(100 + (12 + 5) * LEASE);
    // A plain lease, one with a roll-over, one that erases the old file, and a roll-over with compaction.
    expect([sizes.has(4), sizes.has(52), sizes.has(8), Math.max(...sizes) > 300]).toEqual([true, true, true, true]);
    expect(outcomes.resumed).toBeGreaterThan(1000);
  },
);

test.for([
  ["a lease", 0, 4],
  ["a lease and the roll-over after it", 1, 52],
  ["the erasing of the old file", 2, 8],
])("a cut in %s is always survived, outside the new file's size word", ([, earlier, bytes]) => {
  for (let cut = 0; cut < bytes; cut++) {
    if (earlier === 1 && cut >= 4 && cut < 8) continue;
    const board = simulatedStore(START, { seed: cut });
    const before = [...Array.from({ length: earlier }, () => boot(board)), boot(board, cut)];
    expect(before.at(-1).cut).toBe(true);
    expect(boot(board).counter, `byte ${cut}`).toBeGreaterThanOrEqual(before.reduce(advance, 100));
  }
});

test("no run of boots, cuts and compactions repeats a counter, and only a cut while a file is made stops it", () => {
  const anyCut = fc.oneof(fc.constant(Infinity), fc.nat(60), fc.nat(700));
  const anyKind = fc.constantFrom("boot", "boot", "brief", "upload");
  const anySteps = fc.array(fc.tuple(anyKind, anyCut, fc.integer({ min: 1, max: 70 })), { maxLength: 40, size: "max" });
  let mustSend = 0;
  fc.assert(
    fc.property(anySteps, fc.nat(), fc.boolean(), (steps, seed, hasty) => {
      const board = { ...simulatedStore(START, { ...TINY, size: 512, seed }), hasty };
      let floor = 100;
      let making = false;
      let endangered = false;
      const { write } = board.store;
      board.store.write = (name, bytes, offset, size) => {
        making = !!size;
        write(name, bytes, offset, size);
        making = false;
      };
      for (const [kind, cut, size] of steps) {
        making = false;
        const result = boot(board, kind === "upload" ? Infinity : cut, kind === "brief");
        floor = advance(floor, result);
        if (making) expect(kind !== "brief" || hasty).toBe(true);
        endangered ||= making;
        if (!endangered && !result.cut && kind !== "brief")
          expect([mustSend++, result.counter]).not.toContain(undefined);
        if (kind !== "upload") continue;
        board.fuse.remaining = cut;
        try {
          board.storage.write("code", new Uint8Array(size).fill(size));
          board.storage.compact();
        } catch (error) {
          expect(error.message).toMatch(/power cut|Unable to|already written/);
          endangered = true;
        }
      }
    }),
    { numRuns: rounds(300, 3000) },
  );
  expect(mustSend).toBeGreaterThan(rounds(300, 3000));
});

test("a second copy left by a cut compaction gives no lease, and is cleared before it can grow stale", () => {
  const board = simulatedStore(counterFile(100, 32));
  board.flash.bytes.copy(board.flash.bytes, 4096, 0, 64);
  expect([boot(board, Infinity, true), board.store.list()]).toEqual([{}, ["0000.ssc", "0000.ssc"]]);
  expect([boot(board), board.store.list()]).toEqual([{ counter: 100 + LEASE }, ["0001.ssc"]]);
});

test("the next file is made once half of the slots are spent, and only once", () => {
  const board = simulatedStore(counterFile(100));
  const asked = [];
  const next = createCounter({ ...board.store, whenSteady_: (task) => asked.push(task) });
  for (let i = 0; i < 126 * LEASE; i++) next();
  expect(asked).toEqual([]);
  expect([next(), asked.length]).toEqual([100 + 126 * LEASE, 1]);
  asked[0]();
  const { written } = board.fuse;
  asked[0]();
  expect([board.fuse.written, board.store.list()]).toEqual([written, ["0000.ssc", "003k.ssc"]]);
  for (let i = 1; i < LEASE; i++) next();
  expect([next(), board.store.list()]).toEqual([100 + 128 * LEASE, ["003k.ssc"]]);
});

test("a roll-over that does not hold, or an old file that stays, is a fault", () => {
  const board = simulatedStore(counterFile(100, 20));
  createCounter(board.store);
  expect(() => createCounter({ ...board.store, write() {} })).toThrow(/^flash/);
  expect(() => createCounter({ ...board.store, erase() {} })).toThrow(/^flash/);
});

test("a full file is spent only if no counter is left for the next", () => {
  function afterOneLease(first) {
    const { store } = simulatedStore(counterFile(first, 20));
    createCounter(store);
    return createCounter(store);
  }
  const last = afterOneLease(0xffffffff - 2 * LEASE);
  expect(last()).toBe(0xffffffff);
  expect(last).toThrow(/^counter-spent/);
  expect(afterOneLease(0x100000000 - 2 * LEASE)).toThrow(/^counter-spent/);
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
    expect(() => createCounter(simulatedStore(files).store)).toThrow(/^counter-lost/);
  }
  const board = simulatedStore(counterFile(5000));
  const next = createCounter(board.store);
  for (let i = 0; i < LEASE; i++) next();
  board.storage.erase("0004.ssc");
  board.storage.write("0000.ssc", whole);
  expect(next).toThrow(/^counter-lost/);
});
