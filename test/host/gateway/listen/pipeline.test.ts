import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { createBoard } from "../../../../sim/index.js";
import { buildFirmware, provision } from "../../../../host/index.js";
import { createPipeline } from "../../../../host/gateway/listen/pipeline.js";
import { advertIntake, linkIntake } from "../../../../host/gateway/listen/sources.js";
import { tableSink } from "../../../../host/gateway/output/sinks.js";
import { singleKey } from "../../../../host/gateway/receiver/keys.js";
import { openJournal, readSeen } from "../../../../host/gateway/state/file.js";
import { bytes, K, M, P } from "../../../support/bytes.js";
import { KEYS } from "../../../support/firmware.js";
import { sealBthome } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";

async function setUp(write, options) {
  const path = join(scratch(), "state");
  const state = await openJournal(path);
  const pipeline = createPipeline(state, { write: (batch) => write(batch, path), note: () => undefined }, options);
  const reports = [];
  const { onAdvert } = advertIntake({
    keys: singleKey(bytes(K)),
    state,
    pipeline,
    report: (line) => reports.push(line),
  });
  return { state, pipeline, reports, hear: (counter) => onAdvert(bytes(sealBthome(P, counter)), M) };
}

test("an advert's counter is on disk before the output hears of it", async () => {
  const stored = [];
  const { state, pipeline, hear } = await setUp(async (_, path) => stored.push(...readSeen(path).values()));
  hear(100);
  await pipeline.finish(1000);
  await state.close();
  expect(stored).toMatchObject([{ counter: 100 }]);
});

test("a stalled output holds results up to the bound, warns once past it, and then catches up", async () => {
  const written = [];
  const stall = {};
  const gate = new Promise((resolve) => (stall.open = resolve));
  const { state, pipeline, reports, hear } = await setUp((batch) => gate.then(() => written.push(...batch)), {
    mostHeld: 3,
  });
  for (let counter = 100; counter < 106; counter++) await setImmediate(hear(counter));
  stall.open();
  await vi.waitUntil(() => !state.held.length);
  hear(105);
  await pipeline.finish(1000);
  await state.close();
  expect([written.map(({ counter }) => counter), reports.length]).toEqual([[100, 101, 102, 105], 1]);
});

test("a failing output ends the run, and its results are kept", async () => {
  const { state, pipeline, hear } = await setUp(() => Promise.reject(new Error("disk full")));
  hear(100);
  await expect(pipeline.ended).rejects.toThrow("disk full");
  expect(state.held.length).toBe(1);
  await state.close();
});

test("a link message that cannot be stored is not acknowledged, and ends the run", async () => {
  const { state, pipeline } = await setUp(async () => undefined);
  const firmware = await buildFirmware({ board: "KALUMA_PICO" });
  const board = createBoard({ firmware, files: provision(firmware, KEYS) });
  const written = [];
  const stream = { onData: board.uart.onData, write: (wire) => (written.push(wire[1]), board.uart.write(wire)) };
  vi.spyOn(state, "commit").mockImplementation(() => {
    throw new Error("disk full");
  });
  linkIntake({ keys: singleKey(bytes(K)), state, pipeline, signal: new AbortController().signal }, stream, board.clock);
  board.powerOn();
  board.clock.advance(10_000);
  await expect(pipeline.ended).rejects.toThrow("disk full");
  // One hello, and no ack.
  expect(written).toEqual([0x40]);
  await state.close();
});

test("the table has a row a sender, and repeats raise no alarm", async () => {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  const sink = tableSink();
  sink.note([{ status: "forged", address: M, reason: "bad tag" }]);
  await sink.write([
    { name: "shed", counter: 7, time: "2026-01-01T00:00:00Z", readings: [{ name: "count", value: 3 }] },
  ]);
  sink.note([{ status: "duplicate", name: "shed", reason: "again" }]);
  await sink.close();
  const drawn = write.mock.lastCall[0];
  write.mockRestore();
  expect(drawn).toMatch(/shed +[\d:]+ +7 +0 +count 3\n54:48\S+ +- +- +1 +bad tag\n/);
});
