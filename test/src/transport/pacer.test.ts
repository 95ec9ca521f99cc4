// The host's pace and timing, on a stream that only records.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createClock } from "../../../sim/index.js";
import { createHostLink } from "../../../src/transport/index.js";
import { createPacer } from "../../../src/transport/link/pacer.js";
import { hex } from "../../support/bytes.js";
import { NEXT_KEYS } from "../../support/commands.js";
import { KEYS } from "../../support/firmware.js";
import { named, wireOf } from "../../support/frames.js";
import { framesIn, wholeFrames } from "../../support/link.js";
import { le32 } from "../../support/oracle.js";

const [XON, XOFF] = [Uint8Array.of(0x11), Uint8Array.of(0x13)];
const frame = (length, fill = 1) => new Uint8Array(length).fill(fill);

function recorded(answer = () => undefined) {
  const line = { clock: createClock(), writes: [] };
  line.stream = {
    onData: (listener) => (line.hear = listener),
    write: (piece) => (line.writes.push({ at: line.clock.now, piece }), answer(piece)),
  };
  line.shape = () => line.writes.splice(0).map(({ at, piece }) => `${piece.length} at ${at}`);
  return line;
}

function paced(answer) {
  const line = recorded(answer);
  const pacer = createPacer(line.stream, line.clock);
  pacer.onData(() => undefined);
  return { ...line, pacer };
}

describe("the pacer", () => {
  test("writes what fits a FIFO at once, and the rest at a byte a millisecond, slower after each retry", () => {
    const { pacer, clock, shape } = paced();
    pacer.write(frame(32));
    pacer.write(frame(50));
    clock.advance(1000);
    expect(shape()).toEqual(["32 at 0", "20 at 0", "20 at 20", "10 at 40"]);
    const gaps = ["slowDown", "slowDown", "slowDown", "slowDown", "speedUp"].map((change) => {
      pacer[change]();
      pacer.write(frame(40));
      clock.advance(1000);
      return +shape()[1].split(" ")[2] % 1000;
    });
    expect(gaps).toEqual([40, 80, 120, 120, 80]);
  });

  test("stops at XOFF until XON, or for 15 seconds, and lets an acknowledgement by", () => {
    const { pacer, clock, shape, hear } = paced();
    hear(Uint8Array.of(0x11, 0x7e, 0x13));
    pacer.write(frame(20));
    pacer.write(frame(60));
    clock.advance(1000);
    hear(Uint8Array.of(0x13, 0x11));
    hear(XOFF);
    clock.advance(20_000);
    expect(shape()).toEqual(["20 at 0", "20 at 1000", "20 at 16000", "20 at 16020"]);
  });

  test("waits for a write's promise, also one that fails", async () => {
    const answers = [];
    const { pacer, clock, writes } = paced(() => new Promise((...ends) => answers.push(ends)));
    let sent = false;
    pacer.write(frame(40));
    pacer.whenSent(() => (sent = true));
    const seen = [];
    for (const end of [1, 0]) {
      clock.advance(400);
      seen.push([writes.length, sent]);
      await answers.shift()[end]();
    }
    expect([...seen, sent]).toEqual([[1, false], [2, false], true]);
  });

  test("keeps every byte and its order, and writes no long frame while stopped", () => {
    const step = fc.oneof(fc.integer({ min: 1, max: 200 }), fc.constantFrom("on", "off", "wait", "slowDown"));
    fc.assert(
      fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
        let stopped = false;
        const { pacer, clock, writes, hear } = paced(([mark]) => void expect(stopped && mark > 127).toBe(false));
        const frames = [];
        for (const what of steps) {
          stopped = what === "off" || (stopped && what !== "on");
          if (what === "on" || what === "off") hear(stopped ? XOFF : XON);
          else if (what === "wait") clock.advance(50);
          else if (what === "slowDown") pacer.slowDown();
          else pacer.write(frames[frames.push(frame(what, frames.length + (what > 32 ? 128 : 0))) - 1]);
        }
        stopped = false;
        clock.advance(100_000);
        expect(writes.map(({ piece }) => hex(piece)).join("")).toBe(frames.map(hex).join(""));
      }),
    );
  });
});

describe("a long command", () => {
  /** `sent` gives each frame that has ended since, with the time of its last piece. */
  function host() {
    const frames = [];
    let challenge;
    const line = recorded(
      wholeFrames((wire) => {
        const [whole] = framesIn(wire);
        if (named(whole) === "hello") challenge = hex(whole.subarray(1));
        frames.push([named(whole), line.clock.now]);
      }),
    );
    const link = createHostLink({
      ...line,
      random: (length) => frame(length),
      keysFor: (_, keyId) => [KEYS, NEXT_KEYS][keyId],
      lastCounter: () => -1,
      onMessage: () => false,
    });
    return {
      ...line,
      link,
      say: (...parts) => line.hear(wireOf(...parts)),
      ticket: (counter, floor = counter) => line.hear(wireOf("ticket", counter, challenge + le32(floor))),
      sent: () => frames.splice(0).map(([name]) => name),
      lastEnd: () => frames.at(-1)[1],
    };
  }

  test("is tried again only when its last byte has had time, however long the board held it up", () => {
    const { link, clock, ticket, hear, lastEnd } = host();
    link.send(frame(1000));
    ticket(200);
    hear(XOFF);
    clock.advance(14_000);
    hear(XON);
    clock.advance(2000);
    clock.advance(lastEnd() + 4499 - clock.now);
    expect(link.stats.retries).toBe(0);
    clock.advance(1);
    expect(link.stats.retries).toBe(1);
  });

  test("lets the board's waiting message go first, but not for ever", () => {
    const waits = [300, 9000].map((delay) => {
      const { link, clock, ticket, say, writes } = host();
      link.send(frame(100));
      ticket(200, 150);
      clock.advance(delay);
      say("message", 150);
      return writes[1].at;
    });
    expect(waits).toEqual([300, 5500]);
  });

  test("is cut short by its answer", () => {
    const { link, clock, ticket, say, writes } = host();
    link.send(frame(1000));
    ticket(200);
    say("expired", 200);
    clock.advance(60_000);
    expect(writes.length).toBe(2);
  });

  test("that is a rekey is repeated while the board uses the old key, and outlives a restart", () => {
    const { link, clock, ticket, say, sent } = host();
    const outcomes = [];
    link.rekey(NEXT_KEYS, (taken) => outcomes.push(taken));
    ticket(200);
    for (let tries = 0; tries < 2; tries++) {
      say("message", 201);
      clock.advance(1000);
    }
    expect(sent()).toEqual(["hello", "rekey 200", "rekey 200"]);
    say("expired", 200);
    ticket(300);
    say("message", 301, "", { keys: NEXT_KEYS });
    clock.advance(1500);
    expect([sent(), outcomes]).toEqual([["hello", "rekey 300", "hello"], []]);
  });
});

test("a command whose stream throws is tried again", () => {
  let isOpen = false;
  const { stream, clock, shape } = recorded(() => {
    if (!isOpen) throw new Error("port closed");
  });
  const link = createHostLink({ stream, clock, random: frame, keysFor: () => KEYS, lastCounter: () => -1 });
  expect(() => link.send(frame(0))).toThrow("port closed");
  isOpen = true;
  clock.advance(600);
  expect(shape().map((write) => write.split(" at ")[1])).toEqual(["0", "500"]);
});
