// The link on native code beside the TypeScript that it must equal, both built as firmware, in the simulator.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thumbCode } from "../../firmware/backends/code/link.js";
import { provision } from "../../host/index.js";
import { createBoard } from "../../sim/index.js";
import { checkSequence } from "../../src/transport/fcs.js";
import { stuff } from "../../src/transport/link/framing.js";
import { linkKeySlot } from "../../src/transport/link/keys.js";
import { anyBytes, bytes, hex } from "../support/bytes.js";
import { buildApp, KEYS } from "../support/firmware.js";
import { frameOf, wireOf } from "../support/frames.js";
import { rounds } from "../support/needs.js";

const APP = `import { startLink } from "sensorseal/firmware";
global.link = startLink({ stream: global.outside, onCommand: global.outside.onCommand });`;
const native = await buildApp(APP, { transport: "uart", backend: "thumb" });
const reference = await buildApp(APP, { transport: "uart", backend: "fast" });

const NEXT = { ...KEYS, keyId: 1, uplinkKey: new Uint8Array(16).fill(1), downlinkKey: new Uint8Array(16).fill(2) };
const down = (kind, counter, payload, options) => wireOf(kind, counter, payload, { down: true, ...options });
const HELLO = stuff(bytes("40" + "7e7d031011130000"));

/** A board that has booted. `events` is all that it has written and been commanded, in order. */
function boot(firmware, { counter = 100, E, onWrite, onCommand } = {}) {
  const events = [];
  let listener;
  const outside = {
    onData: (next) => (listener = next),
    write: (wire) => (events.push(hex(wire)), onWrite?.(wire)),
    onCommand: (command) => (events.push(`command ${hex(command)}`), onCommand?.(command)),
  };
  const board = createBoard({
    firmware,
    files: provision(firmware, KEYS, counter),
    globals: { outside, ...(E && { E }) },
  });
  board.powerOn();
  board.clock.advance(1);
  const link = board.evaluate("link");
  return { board, events, link, feed: (piece) => listener(piece), defragment: () => board.evaluate("E.defrag()") };
}

describe("native code and TypeScript write the same bytes, run the same commands and count the same", () => {
  const awkward = fc
    .array(fc.constantFrom(0x7e, 0x7d, 3, 0x10, 0x11, 0x13, 0x5e, 0x5d, 1, 0xff), { maxLength: 12 })
    .map((list) => Uint8Array.from(list));
  const payload = fc.oneof(
    { weight: 12, arbitrary: anyBytes(0, 70) },
    { weight: 4, arbitrary: awkward },
    { weight: 1, arbitrary: anyBytes(1023, 1025) },
  );
  const counter = fc.integer({ min: 99, max: 108 });
  const keys = fc.constantFrom(KEYS, KEYS, KEYS, KEYS, NEXT, { ...KEYS, device: KEYS.device ^ 0x800000 });
  const kind = fc.constantFrom("message", "message", "ack", "ack", "hello", "ticket", "notice", "rekey", "reserved");
  const frame = fc
    .tuple(kind, counter, payload, keys, fc.constantFrom(1, 1, 1, 1, 1, 0, 3))
    .map(([name, count, body, under, version]) =>
      frameOf(name, count, hex(body), { down: true, keys: under, version }),
    );
  const changed = (source) =>
    fc
      .tuple(source, fc.nat(), fc.nat(7))
      .map(([all, at, bit]) => all.with(at % all.length, all[at % all.length] ^ (1 << bit)));
  const wire = fc.oneof(
    { weight: 5, arbitrary: frame.map(stuff) },
    changed(frame).map(stuff),
    changed(frame.map(stuff)),
    frame.map((whole) =>
      Uint8Array.from([...stuff(whole)].flatMap((byte, at) => (at % 3 ? byte : [byte, 0x13, 0x11]))),
    ),
    frame.map((whole) => Uint8Array.of(...stuff(whole).subarray(0, -1), 0x7d, 0x7e)),
    anyBytes(0, 17).map((rest) => stuff(Uint8Array.of(0x40, ...rest))),
    counter.map((count) => down("rekey", count, hex(linkKeySlot(NEXT)))),
    fc.constant(HELLO),
    anyBytes(0, 40),
    awkward,
  );
  const step = fc.oneof(
    {
      weight: 5,
      arbitrary: fc.record({
        wire: fc.array(wire, { minLength: 1, maxLength: 3 }).map((wires) => Buffer.concat(wires)),
        size: fc.constantFrom(7, 20, 63, 64, 65, 5000),
        defragment: fc.boolean(),
      }),
    },
    fc.record({ send: payload.filter(({ length }) => length <= 1024) }),
    fc.record({ wait: fc.constantFrom(100, 300, 700) }),
  );

  function play(firmware, steps) {
    const { board, events, link, feed, defragment } = boot(firmware);
    const counts = [];
    for (const step of steps) {
      if (step.send) link.send(step.send);
      if (step.wait) board.clock.advance(step.wait);
      for (let at = 0; at < step.wire?.length; at += step.size) {
        if (step.defragment && at < 4 * step.size) defragment();
        feed(step.wire.subarray(at, at + step.size));
      }
      counts.push({ ...link.stats });
    }
    return { events, counts, log: board.log };
  }

  test("whatever comes, in whatever pieces, and wherever memory is moved", () => {
    const property = fc.property(fc.array(step, { minLength: 15, maxLength: 25 }), (steps) => {
      expect(play(native, steps)).toEqual(play(reference, steps));
    });
    fc.assert(property, { numRuns: rounds(4, 120) });
  });

  test("for each kind of refusal, and at each limit", () => {
    const sized = (length) => stuff(new Uint8Array(length).fill(0x7e));
    const wires = [
      ...[0, 1, 1040, 1041].map(sized),
      Buffer.concat([new Uint8Array(66_000), down("message", 101)]),
      down("message", 101),
      down("message", 100),
      down("message", 102, "", { keys: NEXT }),
      wireOf("message", 102),
      HELLO,
      HELLO,
    ];
    const steps = wires.map((one) => ({ wire: one, size: 1000 }));
    const played = play(native, steps);
    expect(played).toEqual(play(reference, steps));
    const refusals = { noise: 1, oversize: 2, malformed: 1, unknown: 2, forged: 1, replay: 1, duplicate: 1, early: 1 };
    expect(played.counts.at(-1)).toMatchObject(refusals);
  });

  test("when a write brings its answer at once, in the midst of a piece that holds more", () => {
    const [first, second] = [native, reference].map((firmware) => {
      const replies = [down("ack", 101), down("message", 202, "cc")];
      const rig = boot(firmware, {
        onCommand: (command) => rig.link.send(command),
        onWrite: () => replies.length && (rig.defragment(), rig.feed(replies.shift())),
      });
      rig.feed(Buffer.concat([down("message", 201, "aa"), down("message", 203, "bb".repeat(100))]));
      return [rig.events, { ...rig.link.stats }];
    });
    expect(first).toEqual(second);
    expect(first[0].filter((event) => event.startsWith("command")).length).toBe(3);
  });
});

describe("the link on native code", () => {
  test.for([100, 2 ** 31 + 0x7e7d00])("seals as node:crypto does, from counter %i", (counter) => {
    const { link, feed, events } = boot(native, { counter });
    link.send(bytes("7e7d03101113"));
    feed(down("message", counter + 2, "bb"));
    const expected = [wireOf("message", counter + 1, "7e7d03101113"), wireOf("ack", counter + 2)].map(hex);
    expect(events).toEqual([expected[0], "command bb", expected[1]]);
  });

  test("leaves no key or plaintext behind what it hands out", () => {
    const behind = [];
    const look = (view) => behind.push([view.byteOffset, new Uint8Array(view.buffer, view.length).some(Boolean)]);
    const { link, feed } = boot(native, { onWrite: look, onCommand: look });
    link.send(new Uint8Array(100).fill(9));
    feed(down("message", 200, "09".repeat(100)));
    expect(behind).toEqual(Array(3).fill([0, false]));
  });

  test("a command stays as it was while later frames come", () => {
    const kept = [];
    const { feed } = boot(native, { onCommand: (command) => kept.push(command) });
    feed(Buffer.concat(["aa", "", "bbbb"].map((command, index) => down("message", 200 + index, command))));
    expect(kept.map(hex)).toEqual(["aa", "", "bbbb"]);
  });

  test("says when memory is short, runs no code that is out of line, and then goes on", () => {
    const { board, link, feed, events, defragment } = boot(native);
    // The firmware keeps the function that it finds whenever it loads its code.
    board.evaluate(`var full=false,real=E.toFlatString;
      E.toFlatString=function(){return full?undefined:real.apply(E,arguments)}`);
    defragment();
    board.evaluate("full=true");
    for (let tries = 0; tries < 2; tries++) expect(() => feed(down("message", 200, "aa"))).toThrow("memory");
    link.send(bytes("cc"));
    board.evaluate("full=false");
    feed(down("message", 200, "aa"));
    board.clock.advance(600);
    const fault = hex(Buffer.from("sensorseal: memory\n"));
    expect(events).toEqual([fault, "command aa", ...[wireOf("ack", 200), wireOf("message", 101, "cc")].map(hex)]);
  });

  test("sends only why if its code gives a wrong answer", () => {
    const damaged = Buffer.from(thumbCode(), "base64");
    // The mask by which MixColumns finds each byte's top bit.
    damaged[damaged.indexOf(bytes("80808080"))] = 0;
    const { events } = boot({ ...native, code: native.code.replace(thumbCode(), damaged.toString("base64")) });
    expect(events).toEqual([hex(Buffer.from("sensorseal: self-test\n"))]);
  });

  test("checks itself against node:crypto's answer", () => {
    const zeros = { device: 0, keyId: 0, uplinkKey: new Uint8Array(16) };
    const frame = frameOf("message", 0, "00", { keys: zeros, version: 0 });
    expect(native.code).toContain(`"${[...frame.subarray(-3), ...checkSequence(frame)]}"`);
  });
});
