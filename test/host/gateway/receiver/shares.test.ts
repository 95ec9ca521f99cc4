import fc from "fast-check";
import { EventEmitter } from "node:events";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { createReceiver } from "../../../../host/index.js";
import { advertIntake } from "../../../../host/gateway/listen/sources.js";
import { throughNoble } from "../../../../host/ports/choose-bluetooth.js";
import { scanAdverts } from "../../../../host/gateway/listen/scan.js";
import { keyringKeys } from "../../../../host/gateway/receiver/keys.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { throughNoble } from "../../../../host/ports/choose-bluetooth.js";
import { createReassembler, MOST_SENDERS } from "../../../../src/transport/dispersal/reassembly.js";
import { anyBytes, bytes, hex, K, M, P } from "../../../support/bytes.js";
import { sealBthome } from "../../../support/oracle.js";
import { advertOf, flipped, neededFor, rawObjects, sharesOf, subsets, valueOf } from "../../../support/shares.js";

const OBJECTS = rawObjects(37);
const SHARES = sharesOf(OBJECTS, 500);
const SCANNER_ID = "0b5e6c1a-8f0d-4c3e-9a77-52d1f0c4be19";
const DEVICES = [{ name: "shed", address: M, bindKey: K }];

function feed(packets, options = { key: K, address: M }, sender = undefined) {
  const receiver = createReceiver(options);
  return packets.map((packet) => receiver.receive(packet, sender));
}
const statuses = (results) => results.map(({ status, pending }) => (pending ? "pending" : status));
const values = (results) => results.flatMap(({ readings = [] }) => readings.map(({ value }) => value));

test("the frozen shares of version 1 are what the specification gives, and open", () => {
  const text = readFileSync(new URL("../../../fixtures/shares-v1.txt", import.meta.url), "utf8");
  const adverts = text.match(/^[\da-f]+$/gm);
  expect(adverts).toEqual(sharesOf("016402ca0903bf1304138a0105138a140c020c12e204", 1122867).map(advertOf));
  expect(values(feed(adverts.slice(2)))).toEqual([100, 25.06, 50.55, 1008.83, 13460.67, 3.074, 1250]);
});

test("each share gets a result: pending, then the message, then duplicates", () => {
  const results = feed([SHARES[5], SHARES[5], SHARES[1], SHARES[3], SHARES[0], SHARES[3]]);
  expect(statuses(results)).toEqual(["pending", "duplicate", "pending", "ok", "duplicate", "duplicate"]);
  expect(results[2]).toEqual({
    status: "malformed",
    address: M,
    counter: 500,
    raw: SHARES[1],
    reason: "waiting for more shares: 2 of 3",
    pending: { have: 2, need: 3 },
  });
  expect(values(results)).toEqual([valueOf(OBJECTS)]);
});

test.for([16, 37, 56])("every k of the 2k shares of %i bytes open, and only at the last", (length) => {
  const objects = rawObjects(length);
  for (const chosen of subsets(sharesOf(objects, 100), neededFor(objects))) {
    const results = feed(chosen);
    expect([values(results.slice(0, -1)), values(results)]).toEqual([[], [valueOf(objects)]]);
  }
});

test("every length opens from its spare shares alone, in adverts of at most 31 bytes", () => {
  for (let length = 16; length <= 248; length++) {
    const objects = rawObjects(length);
    const adverts = sharesOf(objects, 0xffffffff).slice(neededFor(objects)).map(advertOf);
    expect(adverts[0].length / 2).toBeLessThanOrEqual(31);
    expect(values(feed(adverts))).toEqual([valueOf(objects)]);
  }
});

test("a share may be bare, follow its company id, or be a whole advert", () => {
  expect(statuses(feed([SHARES[0], "9005" + SHARES[1], advertOf(SHARES[2])])).at(-1)).toBe("ok");
});

test("shares and BTHome adverts have one replay state, which outlives the receiver", () => {
  const options = { key: K, address: M, state: memoryState() };
  const results = feed([...SHARES.slice(0, 3), sealBthome(P, 499), sealBthome(P, 501)], options);
  expect(statuses(results).slice(2)).toEqual(["ok", "replay", "ok"]);
  expect(new Set(statuses(feed(SHARES, options)))).toEqual(new Set(["replay"]));
});

test("no flipped bit gives a message or touches the state, and the next good share still completes it", () => {
  for (let bit = 0; bit < SHARES[1].length * 4; bit++) {
    const state = memoryState();
    const receiver = createReceiver({ key: K, address: M, state });
    const before = [SHARES[0], flipped(SHARES[1], bit), SHARES[2]].map((share) => receiver.receive(share));
    expect([values(before), state.size]).toEqual([[], 0]);
    expect(values([receiver.receive(SHARES[1])])).toEqual([valueOf(OBJECTS)]);
  }
});

test("k good shares give their message once, wherever 3 forged ones and 7 other messages' shares fall", () => {
  const scene = fc.integer({ min: 16, max: 120 }).chain((length) => {
    const objects = rawObjects(length);
    const shares = sharesOf(objects, 500);
    const size = shares[0].length / 2 - 8;
    const forged = fc
      .tuple(fc.nat(shares.length), anyBytes(size))
      .map(([i, b]) => shares[0].slice(0, 14) + hex([i, ...b]));
    const others = Array.from({ length: 7 }, (_, i) => sharesOf(objects, 0xfffffff0 + i, { count: 1 })[0]);
    const good = fc.shuffledSubarray(shares, { minLength: neededFor(objects), maxLength: neededFor(objects) });
    return fc
      .tuple(good, fc.array(forged, { minLength: 3, maxLength: 3 }))
      .map((lists) => [...lists.flat(), ...others])
      .chain((all) => fc.tuple(fc.constant(objects), fc.shuffledSubarray(all, { minLength: all.length })));
  });
  fc.assert(fc.property(scene, ([objects, packets]) => void expect(values(feed(packets))).toEqual([valueOf(objects)])));
});

test("any bytes that start as a share get a refusal with a reason, and change nothing", () => {
  const state = memoryState();
  const receiver = createReceiver({ key: K, address: M, state });
  const start = fc.constantFrom("b1", "b2", "9005b1", "b1a5f4010000", "b1a5f401000025", "0201061bff9005b1a5");
  fc.assert(
    fc.property(start, fc.oneof(anyBytes(0, 30), anyBytes(17)), (head, rest) => {
      const { status, reason } = receiver.receive(head + hex(rest));
      expect([status === "ok", typeof reason, state.size]).toEqual([false, "string", 0]);
    }),
    { numRuns: 500 },
  );
});

test.for([
  ["b2" + SHARES[0].slice(2), undefined, "malformed", /version 2/],
  ["b1a5f4", undefined, "malformed", /cut short/],
  [SHARES[0].slice(0, -2), undefined, "malformed", /is 24 bytes, not 23/],
  ["b1a5f40100000f00", undefined, "malformed", /16 to 248 bytes, not 15/],
  [SHARES[0], {}, "unknown-device", /no key was given/],
  [SHARES[0], { key: K }, "unknown-device", /needs the board's Bluetooth address/],
  [SHARES[0], { key: K, address: "00:00:00:00:00:01" }, "forged", /another address/],
])("%s is refused by name", ([packet, options, status, reason]) => {
  expect(feed([packet], options)[0]).toMatchObject({ status, reason: expect.stringMatching(reason) });
});

test("under a wrong key, enough shares are forged", () => {
  expect(statuses(feed(SHARES.slice(0, 3), { key: "00".repeat(16), address: M })).at(-1)).toBe("forged");
});

describe("where addresses are hidden", () => {
  const device = (address, i) => ({ name: `other ${i}`, address, bindKey: hex(Buffer.alloc(16, i)) });
  const alike = (count) => Array.from({ length: count }, (_, i) => device(`C0:00:00:00:0${i}:A5`, i));

  test.for([SCANNER_ID, undefined])("the device is found among 200, and 3 that end alike (sender %s)", (sender) => {
    const rest = Array.from({ length: 200 }, (_, i) => device(`C0:00:00:01:${hex([i]).toUpperCase()}:01`, i));
    const results = feed([...SHARES, ...SHARES], { devices: [...rest, ...alike(3), ...DEVICES] }, sender);
    expect(results[2]).toMatchObject({ status: "ok", name: "shed", address: M });
    expect(values(results)).toEqual([valueOf(OBJECTS)]);
  });

  test("with more that end alike, the address is asked for", () => {
    expect(feed(SHARES, { devices: [...alike(4), ...DEVICES] }, SCANNER_ID)[0].reason).toMatch(/--address/);
  });
});

describe("limits", () => {
  const piece = (fields) => ({ sender: "a", message: 1, needed: 16, index: 0, body: new Uint8Array(4), ...fields });
  const never = () => undefined;

  test("a flood costs at most 816 trials for one share, and 51 a share over time", () => {
    const reassemble = createReassembler();
    const costs = Array.from({ length: 38 }, (_, index) => {
      let trials = 0;
      reassemble(piece({ index }), () => void trials++);
      return trials;
    });
    expect([Math.max(...costs), costs.reduce((a, b) => a + b) / costs.length]).toEqual([816, 51]);
  });

  test.for([
    ["message", 8],
    ["sender", MOST_SENDERS],
  ])("the %s heard from longest ago gives way, beyond %i", ([field, most]) => {
    const haveAfter = (others) => {
      const reassemble = createReassembler();
      reassemble(piece(), never);
      for (let i = 0; i < others; i++) reassemble(piece({ [field]: i + 2 }), never);
      return reassemble(piece({ index: 1 }), never).have;
    };
    expect([haveAfter(most - 1), haveAfter(most)]).toEqual([2, 1]);
  });
});

test.for([M, ""])("listen rebuilds from noble, which keeps old fields, with address %j", (address) => {
  const noble = Object.assign(new EventEmitter(), { state: "unknown" });
  const taken = [];
  const pipeline = { hasRoom: () => true, take: (result) => taken.push(result) };
  const intake = advertIntake({ keys: keyringKeys(DEVICES), state: memoryState(), pipeline, report() {} });
  scanAdverts(throughNoble(noble), new AbortController().signal, intake);
  const peripheral = { id: SCANNER_ID, address, advertisement: {} };
  const hear = (fields) => noble.emit("discover", (Object.assign(peripheral.advertisement, fields), peripheral));
  const bthome = (counter) => ({ serviceData: [{ uuid: "fcd2", data: bytes(sealBthome(P, counter)) }] });

  hear({ manufacturerData: Buffer.from("\x90\x05{a:1}", "latin1") });
  hear(bthome(499));
  for (const share of SHARES.slice(1, 5)) hear({ manufacturerData: bytes("9005" + share) });
  hear({ localName: "sensorseal: queue-full" });
  hear(bthome(501));
  expect(taken.map(({ status, counter, reason }) => [status, counter ?? reason])).toEqual([
    ["ok", 499],
    ["ok", 500],
    ["duplicate", 500],
    ["malformed", expect.stringContaining('"queue-full"')],
    ["ok", 501],
  ]);
});
