// When the board sends its waiting message, and what it seals to do so.
import { describe, expect, test } from "vitest";
import { keyFiles, counterFile } from "../../../host/toolchain/provision.js";
import { createClock } from "../../../sim/index.js";
import { aes, ccmOpen, ccmSeal } from "../../../src/aes/index.js";
import { createBoardLink } from "../../../src/transport/index.js";
import { stuff } from "../../../src/transport/link/framing.js";
import { linkKeySlot } from "../../../src/transport/link/keys.js";
import { bytes, hex } from "../../support/bytes.js";
import { KEYS } from "../../support/firmware.js";
import { named, wireOf } from "../../support/frames.js";
import { framesIn } from "../../support/link.js";
import { simulatedStore } from "../../support/store.js";

const NEXT = { ...KEYS, keyId: 1, uplinkKey: new Uint8Array(16).fill(1), downlinkKey: new Uint8Array(16).fill(2) };
const HELLO = stuff(bytes("40" + "00".repeat(8)));
const down = (kind, counter, payload, keys) => wireOf(kind, counter, payload, { down: true, keys });

/** A board whose message `aa`, number 101, has been written once and not acknowledged. */
function waitingBoard(onWrite = () => undefined) {
  const clock = createClock();
  const wires = [];
  let listener;
  const board = {
    wires,
    seals: 0,
    heard: () => wires.splice(0).flatMap(framesIn).map(named),
    /** Both give the frames that the board has written since the last look. */
    write: (wire) => (listener(wire), board.heard()),
    wait: (milliseconds) => (clock.advance(milliseconds), board.heard()),
    feed: (wire) => listener(wire),
    clock,
  };
  board.link = createBoardLink({
    stream: { onData: (next) => (listener = next), write: (wire) => (wires.push(new Uint8Array(wire)), onWrite(wire)) },
    store: simulatedStore({ ...counterFile(100), ...keyFiles({ needs: { linkKeys: true } }, KEYS) }).store,
    clock,
    ccm: { aes, ccmOpen, ccmSeal: (...values) => (board.seals++, ccmSeal(...values)) },
    onError: (error) => expect.unreachable(error.message),
  });
  board.link.send(bytes("aa"));
  expect(board.heard()).toEqual(["message 101"]);
  return board;
}

describe("a retry", () => {
  test("seals nothing, and is whole even if the stream spoils what it is given", () => {
    const board = waitingBoard((wire) => wire.fill(0));
    board.clock.advance(4000);
    expect([board.seals, board.wires.map(hex)]).toEqual([1, Array(3).fill(hex(wireOf("message", 101, "aa")))]);
  });

  test("after a rekey is the same message under the new keys, sealed once", () => {
    const board = waitingBoard();
    expect(board.write(down("rekey", 200, hex(linkKeySlot(NEXT))))).toEqual(["ack 200"]);
    board.clock.advance(2000);
    const again = hex(wireOf("message", 101, "aa", { keys: NEXT }));
    expect([board.seals, board.wires.map(hex)]).toEqual([3, [again, again]]);
  });

  test("after a rekey that failed is still under the old keys", () => {
    const board = waitingBoard();
    expect(board.write(down("rekey", 200, "00".repeat(40)))).toEqual(["expired 200"]);
    board.clock.advance(600);
    expect(board.wires.map(hex)).toEqual([hex(wireOf("message", 101, "aa"))]);
  });

  test("is never the last message's bytes, even if the ack comes inside the write", () => {
    const acks = [];
    const board = waitingBoard(() => acks.length && board.feed(acks.pop()));
    board.link.send(bytes("bb"));
    acks.push(down("ack", 101));
    expect(board.wait(1200)).toEqual(["message 101", "message 102", "message 102"]);
  });
});

describe("after a ticket, the board's messages wait", () => {
  test("for a slow command, and follow its ack", () => {
    const board = waitingBoard();
    expect(board.write(HELLO)).toEqual(["ticket 102"]);
    const command = down("message", 102, "bb".repeat(100));
    for (const byte of command.subarray(0, -1)) expect([...board.wait(200), ...board.write([byte])]).toEqual([]);
    expect([board.write(command.subarray(-1)), board.link.stats.retries]).toEqual([["ack 102", "message 101"], 0]);
    expect(board.wait(300)).toEqual([]);
  });

  test("for 250 ms of quiet if none comes, and then start their back-off again", () => {
    const board = waitingBoard();
    board.wait(100_000);
    board.write(HELLO);
    expect([249, 1, 503, 1].map(board.wait)).toEqual([[], ["message 101"], [], ["message 101"]]);
  });

  test("even if they are new", () => {
    const board = waitingBoard();
    board.write(down("ack", 101));
    board.write(HELLO);
    board.link.send(bytes("bb"));
    expect([board.heard(), board.write(down("message", 102))]).toEqual([[], ["ack 102", "message 103"]]);
  });

  test("once more after an ack, behind which the host may have kept its command", () => {
    const board = waitingBoard();
    for (const message of ["bb", "cc"]) board.link.send(bytes(message));
    board.write(HELLO);
    expect([board.wait(250), board.write(down("ack", 101))]).toEqual([["message 101"], []]);
    expect([board.wait(250), board.write(down("ack", 103))]).toEqual([["message 103"], ["message 104"]]);
  });

  test.for([
    ["noise", [0]],
    ["hellos", HELLO],
  ])("for at most 30 seconds of %s", ([, wire]) => {
    const board = waitingBoard();
    board.write(HELLO);
    const start = board.clock.now;
    const heard = [];
    while (!heard.includes("message 101") && board.clock.now < 60_000)
      heard.push(...board.write(wire), ...board.wait(10));
    expect(board.clock.now - start).toBe(30_000);
  });
});
