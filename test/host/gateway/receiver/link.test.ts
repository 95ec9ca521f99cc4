// The host's end of a live link, as `listen` puts it together.
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { deriveKeys } from "../../../../host/index.js";
import { createPipeline } from "../../../../host/gateway/listen/pipeline.js";
import { linkIntake } from "../../../../host/gateway/listen/sources.js";
import { createGateway } from "../../../../host/gateway/receiver/link.js";
import { keyringKeys } from "../../../../host/gateway/receiver/keys.js";
import { openJournal, readSeen } from "../../../../host/gateway/state/file.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { bytes, K } from "../../../support/bytes.js";
import { diskError, watchDisk } from "../../../support/disk.js";
import { playedBoard, wireOf } from "../../../support/frames.js";
import { le32 } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";
import { SLOW, testWith } from "../../../support/needs.js";

const SHED = { name: "shed", secret: K, id: 0x123456, keyId: 0 };

function gateway({ devices = [SHED], state = memoryState(), ...options } = {}) {
  const [board, results] = [playedBoard(), []];
  const onResult = (result) => (state.commit(), results.push(result));
  const link = createGateway({ ...board, keys: keyringKeys(devices), state, onResult, ...options });
  link.hello();
  return { board, link, results, statuses: () => results.map(({ status }) => status) };
}

async function journal() {
  const path = join(scratch(), "state");
  const state = await openJournal(path);
  onTestFinished(() => state.close());
  return { path, state };
}

/** With an output that never takes anything. */
function listening(state, board) {
  const pipeline = createPipeline(state, { write: () => new Promise(() => undefined), note: () => undefined });
  onTestFinished(() => pipeline.finish(0));
  const intake = { keys: keyringKeys([SHED]), state, pipeline, signal: new AbortController().signal };
  linkIntake(intake, board.stream, board.clock).hello();
  board.answer(100);
}

test("a recorded ticket gets no command sealed: not by the same host, nor by a later one", () => {
  const first = gateway();
  const recorded = wireOf("ticket", 200, first.board.challenge + le32(200));
  for (const command of ["01", "02"]) first.link.send(bytes(command));
  expect(first.board.write(recorded).at(-1)).toBe("message 200");
  first.board.say("ack", 200);
  const later = gateway();
  later.link.send(bytes("03"));
  expect([first.board.write(recorded), later.board.write(recorded)]).toEqual([[], ["hello", "hello"]]);
});

test("every bit of the challenge varies from host to host", () => {
  const challenges = Array.from({ length: 64 }, () => BigInt(`0x${gateway().board.challenge}`));
  expect([challenges.reduce((a, b) => a | b), challenges.reduce((a, b) => a & b)]).toEqual([2n ** 64n - 1n, 0n]);
});

test("each message is written, then synced, and only then acknowledged", async () => {
  const { path, state } = await journal();
  const events = [];
  const board = playedBoard((frame) => events.push(frame));
  listening(state, board);
  events.length = 0;
  watchDisk((call) => events.push(call));
  board.say("message", 100, "aa");
  const created = ["writeFileSync", "fsyncSync", "renameSync", "fsyncSync"];
  expect(events.splice(0)).toEqual([...created, "writeFileSync", "fdatasyncSync", "ack 100"]);
  board.say("message", 101, "bb");
  expect(events).toEqual(["writeFileSync", "fdatasyncSync", "ack 101"]);
  expect([...readSeen(path)]).toEqual([["link 123456", { counter: 101 }]]);
  expect(state.held.map(({ data }) => data)).toEqual(["aa", "bb"]);
});

test("a message whose commit fails is not acknowledged, and its next copy is taken as new", async () => {
  const { state } = await journal();
  const { board, statuses } = gateway({ state });
  board.answer(100);
  let failing = true;
  watchDisk((call) => {
    if (failing && call === "fdatasyncSync") throw diskError();
  });
  for (let tries = 0; tries < 2; tries++) expect(() => board.say("message", 100)).toThrow("i/o error");
  failing = false;
  expect([board.say("message", 100), statuses()]).toEqual([["ack 100"], ["ok"]]);
});

testWith(SLOW)(
  "messages stay with the board once 64 MiB wait for the output, and none is dropped to make room",
  async () => {
    const { state } = await journal();
    for (let count = 0; count < 63; count++) state.hold({ status: "ok", data: "0".repeat(2 ** 20) });
    state.hold({ status: "ok", data: "0".repeat(2 ** 20 - 3000) });
    const board = playedBoard();
    listening(state, board);
    const say = (counter) => board.say("message", counter, "aa".repeat(900));
    expect([say(100), say(101), state.waiting]).toEqual([["ack 100"], [], 65]);
    state.release(64);
    expect([say(101), state.held.map(({ counter }) => counter)]).toEqual([["ack 101"], [100, 101]]);
  },
);

test("counters are kept for each device, from 0, and a message with no room leaves none", () => {
  const [state, room] = [memoryState(), { left: false }];
  const keys = deriveKeys(new Uint8Array(16), 7);
  const devices = [SHED, { name: "attic", secret: "00".repeat(16), id: 7, keyId: 0 }];
  const { board, results } = gateway({ devices, state, hasRoom: () => room.left });
  board.answer(100);
  expect([board.say("message", 100), state.size, results]).toEqual([[], 0, []]);
  room.left = true;
  for (const counter of [100, 101, 101, 100]) board.say("message", counter);
  board.say("notice", 0, "", { keys });
  expect(results.map(({ name, status, counter }) => `${name} ${status} ${counter}`)).toEqual([
    "shed ok 100",
    "shed ok 101",
    "shed duplicate 101",
    "shed replay 100",
    "attic ok 0",
  ]);
});

test("in a rotation both keys are heard, each under its own id, and no other", () => {
  const nextSecret = "22".repeat(16);
  const { board, statuses } = gateway({ devices: [{ ...SHED, keyId: 7, nextSecret }] });
  const tries = [
    [K, 7],
    [nextSecret, 0],
    [K, 0],
    [nextSecret, 7],
    [K, 6],
    [K, 7, 9],
  ];
  for (const [index, [secret, keyId, device = SHED.id]] of tries.entries()) {
    board.say("notice", 100 + index, "", { keys: deriveKeys(bytes(secret), device, keyId) });
  }
  expect(statuses()).toEqual(["ok", "ok", "forged", "forged", "unknown-device", "unknown-device"]);
});

test("the link's own traffic gives no result, and a fault line in pieces gives one", () => {
  const { board, results } = gateway();
  board.say("message", 100);
  board.answer(100);
  board.answer(100);
  board.say("ack", 100);
  for (const piece of ["x".repeat(60) + "sensorseal: no-", "key\n", "\n"]) board.write(Buffer.from(piece));
  expect(results).toEqual([{ status: "malformed", fault: "no-key", reason: expect.stringContaining("it has no key") }]);
});
