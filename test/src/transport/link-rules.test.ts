// Each end of the link by itself, against authentic frames that the other end would not send just then.
import { describe, expect, test } from "vitest";
import { checkSequence } from "../../../src/transport/fcs.js";
import { createHostLink, decodeReadings, encodeReadings } from "../../../src/transport/index.js";
import { appendLinkKey, lastKey } from "../../../src/transport/key-file.js";
import { stuff } from "../../../src/transport/link/framing.js";
import { linkKeySlot } from "../../../src/transport/link/keys.js";
import { bytes, hex } from "../../support/bytes.js";
import { KEYS } from "../../support/firmware.js";
import { frameOf, named, playedBoard, wireOf } from "../../support/frames.js";
import { framesIn, linkRig } from "../../support/link.js";
import { le32 } from "../../support/oracle.js";

const OTHER = { ...KEYS, device: 7 };
const NEXT = { ...KEYS, keyId: 1, uplinkKey: new Uint8Array(16).fill(1), downlinkKey: new Uint8Array(16).fill(2) };

function hostEnd(last = -1) {
  const board = playedBoard();
  const [taken, refusals, outcomes] = [[], [], []];
  let draws = 0;
  const link = createHostLink({
    ...board,
    random: (length) => new Uint8Array(length).fill(++draws),
    keysFor: (device) => [KEYS, OTHER].find((keys) => keys.device === device),
    lastCounter: () => last,
    onMessage: ({ counter }) => void taken.push((last = counter)),
    onRefusal: (why) => refusals.push(why),
  });
  const send = () => link.send(bytes("bb"), (acknowledged) => outcomes.push(acknowledged));
  return { board, link, send, taken, refusals, outcomes };
}

describe("the host", () => {
  test("seals under no ticket whose challenge differs in any bit, or in its length", () => {
    const { board, send, refusals } = hostEnd();
    send();
    board.write(bytes(""));
    for (let bit = 0; bit < 64; bit++) {
      const other = bytes(board.challenge);
      other[bit >> 3] ^= 1 << (bit & 7);
      expect(board.say("ticket", 200, hex(other) + le32(200))).toEqual([]);
    }
    for (const floor of ["", le32(200) + "00"]) expect(board.say("ticket", 200, board.challenge + floor)).toEqual([]);
    expect(refusals).toEqual([...Array(64).fill("duplicate"), "malformed", "malformed"]);
    expect(board.answer(200)).toEqual(["message 200"]);
  });

  test("uses a ticket for one command only", () => {
    const { board, send } = hostEnd();
    send();
    send();
    const recorded = wireOf("ticket", 200, board.challenge + le32(200));
    expect(board.write(recorded)).toEqual(["hello", "message 200"]);
    expect([board.say("ack", 200), board.write(recorded)]).toEqual([["hello"], []]);
  });

  test("takes only its own board's answer to its own ticket for an acknowledgement", () => {
    const { board, send, outcomes, refusals } = hostEnd();
    send();
    board.answer(200);
    board.say("ack", 199);
    board.say("ack", 200, "", { keys: OTHER });
    for (const kind of ["hello", "rekey", "reserved"]) board.say(kind, 200);
    expect([outcomes, refusals]).toEqual([[], ["duplicate", "duplicate", "malformed", "malformed", "malformed"]]);
    board.say("ack", 200);
    expect(outcomes).toEqual([true]);
  });

  test("acknowledges again what it has stored, even below the floor, and nothing else that is old", () => {
    const { board, taken, refusals } = hostEnd(150);
    expect(board.say("message", 150)).toEqual(["hello"]);
    board.answer(200);
    const answers = [150, 149, 199, 200, 200].map((counter) => board.say("message", counter));
    expect(answers).toEqual([["ack 150"], [], [], ["ack 200"], ["ack 200"]]);
    expect([taken, refusals]).toEqual([[200], ["early", "duplicate", "replay", "replay", "duplicate"]]);
  });

  test("takes each notice once, with no handshake, and answers none", () => {
    const { board, taken, refusals } = hostEnd();
    expect([100, 100, 102, 101].flatMap((counter) => board.say("notice", counter))).toEqual([]);
    expect([taken, refusals]).toEqual([
      [100, 102],
      ["duplicate", "replay"],
    ]);
  });

  test("refuses another version, a frame with no room for a tag, and a hello", () => {
    const { board, link, taken, refusals } = hostEnd();
    for (const version of [0, 2, 3]) board.say("notice", 100, "", { version });
    board.write(stuff(frameOf("notice", 100).subarray(0, 15)));
    board.write(stuff(bytes("40" + "00".repeat(8))));
    expect([taken, refusals, link.stats.framesIn]).toEqual([[], Array(5).fill("malformed"), 5]);
  });

  test("once closed, fails what was queued, and neither takes nor sends anything", () => {
    const { board, link, send, taken, outcomes } = hostEnd();
    send();
    send();
    board.answer(200);
    link.close();
    link.hello();
    expect([send(), board.say("message", 201), taken, outcomes]).toEqual([false, [], [], [false, false]]);
  });

  test.for(["uplinkKey", "downlinkKey"])("sends no %s of another length", (name) => {
    expect(() => hostEnd().link.rekey({ ...NEXT, [name]: new Uint8Array(32) }, () => undefined)).toThrow(/^key/);
  });
});

describe("the board", () => {
  function boardEnd() {
    const rig = linkRig();
    rig.host.close();
    function write(wire) {
      rig.toBoard(wire);
      rig.clock.advance(300);
      return rig.up.splice(0).flatMap(framesIn).map(named);
    }
    return { rig, write, say: (kind, counter, payload) => write(wireOf(kind, counter, payload, { down: true })) };
  }
  const slot = hex(linkKeySlot(NEXT));

  test("takes a key only from a rekey frame of the right length", () => {
    const { rig, say } = boardEnd();
    const before = hex(rig.flash.store.read("ss.link"));
    expect(before.slice(0, 80)).toBe(hex(linkKeySlot(KEYS)));
    const answers = ["ticket", "expired", "notice", "reserved"].flatMap((kind) => say(kind, 200, slot));
    expect([...answers, ...say("rekey", 200, slot + "00"), ...say("rekey", 200, slot.slice(2))]).toEqual([]);
    expect([hex(rig.flash.store.read("ss.link")), rig.board.stats.malformed]).toEqual([before, 6]);
    expect(say("rekey", 200, slot)).toEqual(["ack 200"]);
  });

  test("does not acknowledge a rekey that it has not stored", () => {
    const { say } = boardEnd();
    expect([say("message", 200, "bb"), say("rekey", 200, slot)]).toEqual([["ack 200"], ["expired 200"]]);
  });

  test("spends a counter only on a whole hello", () => {
    const { write } = boardEnd();
    const answers = ["40", "40" + "00".repeat(9), "41" + "00".repeat(8)].flatMap((frame) => write(stuff(bytes(frame))));
    expect([answers, write(stuff(bytes("40" + "00".repeat(8))))]).toEqual([[], ["ticket 101"]]);
  });

  test("spends at most four counters a second on a stranger's hellos", () => {
    const { rig } = boardEnd();
    for (let sent = 0; sent < 200; sent++) {
      rig.toBoard(stuff(bytes("40" + le32(sent) + "00000000")));
      rig.clock.advance(50);
    }
    const tickets = rig.up.flatMap(framesIn).length;
    expect(tickets).toBeGreaterThan(30);
    expect(tickets).toBeLessThanOrEqual(40);
  });
});

describe("a key file", () => {
  const [old, next] = [KEYS, NEXT].map(linkKeySlot);
  const keyIn = (...slots) => hex(lastKey(Buffer.concat(slots), 40) ?? []);

  test("passes over a slot with any bit wrong, or of another version", () => {
    expect([keyIn(old, next), keyIn(), lastKey(undefined, 40)]).toEqual([hex(next.subarray(1, 37)), "", undefined]);
    const changed = Array.from({ length: 320 }, (_, bit) => next.with(bit >> 3, next[bit >> 3] ^ (1 << (bit & 7))));
    const later = Uint8Array.of(2, ...next.subarray(1, 37));
    for (const slot of [...changed, Uint8Array.of(...later, ...checkSequence(later), 0)]) {
      expect(keyIn(old, slot)).toBe(hex(old.subarray(1, 37)));
    }
  });

  test("that is full is not written to", () => {
    const offsets = [];
    for (const second of [new Uint8Array(40).fill(255), old]) {
      appendLinkKey({ read: () => Buffer.concat([old, second]), write: (_, __, at) => offsets.push(at) }, next);
    }
    expect(offsets).toEqual([40]);
  });
});

test("only a message with the whole mark holds readings", () => {
  expect(hex(encodeReadings([[2, 0xca, 9]]))).toBe("d2fc4002ca09");
  expect(decodeReadings(bytes("d2fc4002ca09"))).toEqual([{ id: 2, name: "temperature", value: 25.06, unit: "°C" }]);
  for (const mark of ["d3fc40", "d2fd40", "d2fc41"]) expect(decodeReadings(bytes(mark + "02ca09"))).toBeUndefined();
});
