import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { deriveKeys } from "../../../host/index.js";
import { stuff } from "../../../src/transport/link/framing.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { KEYS } from "../../support/firmware.js";
import { framesIn, linkRig } from "../../support/link.js";

const HOUR = 3_600_000;
const texts = (rig) => rig.received.map((message) => hex(message.bytes));
const nextKeys = (step) => deriveKeys(new Uint8Array(16).fill(step), KEYS.device, step % 8);

/** A rig after one message each way. */
function used(options) {
  const rig = linkRig(options);
  rig.board.send(bytes("aa"));
  rig.host.send(bytes("bb"));
  rig.clock.advance(5000);
  expect([texts(rig), rig.commands]).toEqual([["aa"], ["bb"]]);
  return rig;
}

describe("delivery", () => {
  test("each message arrives once and in order, both ways, whatever the wire does", () => {
    const anyFaults = fc.record(
      Object.fromEntries(
        ["loss", "corruption", "repetition", "reordering"].map((name) => [name, fc.constantFrom(0, 0.1, 0.3)]),
      ),
    );
    const anyMessages = fc.array(fc.oneof(anyBytes(0, 40), anyBytes(1024)), { maxLength: 8 });
    fc.assert(
      fc.property(
        fc.nat(),
        anyFaults,
        fc.constantFrom(1, 20, 300),
        anyMessages,
        anyMessages,
        (seed, faults, chunk, up, down) => {
          const rig = linkRig({ seed, faults: { ...faults }, chunk });
          const outcomes = [];
          for (const message of up) rig.board.send(message, (ok) => outcomes.push(ok));
          for (const message of down) rig.host.send(message, (ok) => outcomes.push(ok));
          rig.clock.advance(5 * HOUR);
          expect([texts(rig), rig.commands]).toEqual([up.map(hex), down.map(hex)]);
          expect(outcomes).toEqual([...up, ...down].map(() => true));
        },
      ),
      { numRuns: 60 },
    );
  });

  test("a frame costs 18 bytes before stuffing and flags", () => {
    expect(framesIn(used().up[0])[0].length + 2).toBe(1 + 18);
  });

  test("retries back off to 30 s and repeat the exact bytes, even if the caller reuses its array", () => {
    const rig = linkRig({ faults: { loss: 1 }, chunk: 1 });
    const message = bytes("aa");
    rig.board.send(message);
    message[0] = 0;
    rig.clock.advance(32_000);
    expect(rig.board.stats.retries).toBe(6);
    rig.clock.advance(300_000);
    expect([rig.board.stats.retries, new Set(rig.up.map(hex)).size]).toEqual([16, 1]);
  });

  test("a full queue and an overlong message are refused", () => {
    const { board, host } = linkRig();
    for (const end of [board, host]) {
      expect(Array.from({ length: 10 }, () => end.send(bytes("00"))).filter(Boolean).length).toBe(8);
      expect(end.stats.full).toBe(2);
      expect(() => end.send(new Uint8Array(1025))).toThrow(/^length/);
      expect(() => end.send("text")).toThrow(/^bytes/);
    }
  });

  test("a message that the host cannot store stays with the board", () => {
    const rig = linkRig();
    const take = rig.onMessage;
    let acknowledged = false;
    rig.onMessage = () => false;
    rig.board.send(bytes("aa"), () => (acknowledged = true));
    rig.clock.advance(HOUR);
    expect(acknowledged).toBe(false);
    rig.onMessage = take;
    rig.clock.advance(HOUR);
    expect([acknowledged, texts(rig)]).toEqual([true, ["aa"]]);
  });

  test("a command whose handler throws is not run again", () => {
    const rig = linkRig({ faults: { repetition: 1 } });
    rig.onCommand = () => {
      throw new Error("oops");
    };
    rig.host.send(bytes("bb"));
    rig.clock.advance(HOUR);
    expect(rig.errors).toEqual(["oops"]);
  });

  test("a command cut off by a reboot is reported as unknown and never runs twice", () => {
    const rig = linkRig();
    const outcomes = [];
    const run = rig.onCommand;
    rig.onCommand = (command) => (run(command), (rig.onCommand = run), rig.bootBoard());
    for (const command of ["01", "02"]) rig.host.send(bytes(command), (ok) => outcomes.push(ok));
    rig.clock.advance(HOUR);
    expect([rig.commands, outcomes]).toEqual([
      ["01", "02"],
      [false, true],
    ]);
  });

  test("commands write no flash", () => {
    const rig = used();
    const before = rig.flash.fuse.written;
    for (let i = 0; i < 100; i++) {
      rig.host.send(bytes("bb"));
      rig.clock.advance(1000);
    }
    expect([rig.commands.length, rig.flash.fuse.written]).toEqual([101, before]);
  });
});

describe("refusal", () => {
  function expectNothingNew(rig, up, down) {
    for (const wire of up) rig.toHost(wire);
    for (const wire of down) rig.toBoard(wire);
    rig.clock.advance(HOUR);
    expect([texts(rig), rig.commands]).toEqual([["aa"], ["bb"]]);
  }

  test("recorded frames do nothing: not now, not after a reboot, not to a host that has lost its state", () => {
    const rig = used();
    const [up, down] = [[...rig.up], [...rig.down]];
    expectNothingNew(rig, up, down);
    rig.bootBoard();
    expectNothingNew(rig, up, down);
    expect(rig.board.stats.replay).toBeGreaterThan(0);
    rig.last = -1;
    rig.bootHost();
    expectNothingNew(rig, up, down);
    rig.host.hello();
    rig.clock.advance(1000);
    expectNothingNew(rig, up, down);
    expect(rig.host.stats.replay).toBeGreaterThan(0);
  });

  test("reflected frames and another device's frames do nothing", () => {
    const rig = used();
    expectNothingNew(rig, [...rig.down], [...rig.up]);
    expect(Math.min(rig.host.stats.forged, rig.board.stats.forged)).toBeGreaterThan(0);
    for (const keys of [
      { ...KEYS, device: 7 },
      { ...nextKeys(8), keyId: 0 },
    ]) {
      const other = used({ keys });
      expectNothingNew(rig, other.up, other.down);
    }
    expect(rig.board.stats.unknown).toBeGreaterThan(0);
  });

  test("a frame with any bit changed, and its check sequence mended, does nothing", () => {
    const rig = used();
    const changes = (wires) =>
      wires
        .flatMap(framesIn)
        .flatMap((frame) =>
          Array.from({ length: frame.length * 8 }, (_, bit) =>
            stuff(frame.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte))),
          ),
        );
    expectNothingNew(rig, changes(rig.up), changes(rig.down));
  });

  test("fuzz: well-framed junk and raw noise neither crash an end nor stop the link", () => {
    const rig = used();
    const identity = hex(framesIn(rig.up[0])[0].subarray(1, 4));
    const aimed = fc
      .tuple(fc.nat(7), anyBytes(0, 40))
      .map(([kind, rest]) => stuff(bytes(hex([0x40 | (kind << 3)]) + identity + hex(rest))));
    const junk = fc.sample(fc.oneof(anyBytes(0, 1500), anyBytes(1, 30).map(stuff), aimed), 10_000);
    expectNothingNew(rig, junk, junk);
    rig.board.send(bytes("cc"));
    rig.clock.advance(HOUR);
    expect([texts(rig), rig.errors]).toEqual([["aa", "cc"], []]);
  });

  test("a flood of hellos spends four counters a second", () => {
    const rig = linkRig();
    for (let i = 0; i < 1000; i++) {
      rig.toBoard(stuff(bytes("40" + "00".repeat(8))));
      rig.clock.advance(10);
    }
    expect(rig.board.stats.framesOut).toBe(40);
  });

  test("two hosts that share no state never share a nonce", () => {
    const rig = linkRig({ faults: { repetition: 0.5, reordering: 0.2 } });
    for (let i = 0; i < 200; i++) {
      rig.newHost().send(Uint8Array.of(i));
      rig.clock.advance(700);
    }
    expect(rig.commands.length).toBeGreaterThan(50);
    expect(new Set(rig.commands).size).toBe(rig.commands.length);
  });
});

describe("key rotation", () => {
  function rotate(rig, keys) {
    let outcome;
    rig.known.push(keys);
    rig.host.rekey(keys, (ok) => (outcome = ok));
    for (let hours = 0; hours < 5000 && outcome === undefined; hours++) {
      rig.clock.advance(1000);
      if (rig.flash.isDead()) rig.bootBoard();
    }
    if (outcome) rig.known = [keys];
    return outcome;
  }

  function expectWorking(rig) {
    rig.bootBoard();
    rig.board.send(bytes("cc"));
    rig.host.send(bytes("dd"));
    rig.clock.advance(HOUR);
    expect([texts(rig).at(-1), rig.commands.at(-1)]).toEqual(["cc", "dd"]);
  }

  test("the power may fail at every byte of it", () => {
    for (let cut = 0; cut <= 40; cut++) {
      const rig = used({ seed: cut });
      rig.flash.fuse.remaining = cut;
      expect(rotate(rig, nextKeys(1))).toBe(true);
      rig.flash.fuse.remaining = Infinity;
      expectWorking(rig);
    }
  });

  test("the link may fail, or the host stop, at any step of it", () => {
    fc.assert(
      fc.property(fc.nat(), fc.nat(4000), (seed, stopAfter) => {
        const rig = used({ seed });
        Object.assign(rig.faults, { loss: 0.4, repetition: 0.3, reordering: 0.2 });
        rig.board.send(bytes("ee"));
        rig.known.push(nextKeys(1));
        rig.host.rekey(nextKeys(1), () => undefined);
        rig.clock.advance(stopAfter);
        rig.bootHost();
        expect(rotate(rig, nextKeys(1))).toBe(true);
        rig.clock.advance(HOUR);
        expect(texts(rig)).toEqual(["aa", "ee"]);
        expectWorking(rig);
      }),
    );
  });

  test("keys with the board's present key id, or meant for another board, are refused", () => {
    for (const keys of [nextKeys(8), { ...nextKeys(1), device: 7 }]) {
      const rig = used();
      expect(rotate(rig, keys)).toBe(false);
      rig.known = [KEYS];
      expectWorking(rig);
    }
  });

  test("the old key is dead afterwards, and a full key file keeps the last key", () => {
    const rig = used();
    for (let step = 1; step < 32; step++) expect(rotate(rig, nextKeys(step))).toBe(true);
    expect(rotate(rig, nextKeys(32))).toBe(false);
    expectWorking(rig);
    rig.known = [KEYS, nextKeys(23)];
    rig.bootHost();
    rig.host.send(bytes("ff"));
    rig.clock.advance(HOUR);
    expect(rig.commands).not.toContain("ff");
  });
});
