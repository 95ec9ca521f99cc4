import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createReceiver, deriveKeys } from "../../../../host/index.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { anyBytes, bytes, hex, K, M, P, S, S_COUNTER } from "../../../support/bytes.js";
import { linkRig } from "../../../support/link.js";
import { sealBthome } from "../../../support/oracle.js";

const OTHER = "C0:00:00:00:00:02";
const HIDDEN = "5b2f3c1e-9d4a-4e6b-8f70-1a2b3c4d5e6f";
const keyed = (options) => createReceiver({ key: K, address: M, ...options });
const statuses = (receiver, packets, sender) => packets.map((packet) => receiver.receive(packet, sender).status);

describe("adverts", () => {
  test("the specification's packet opens with the key as hex or as bytes, in every form", () => {
    for (const key of [K, bytes(K)]) {
      for (const packet of [S, "d2fc" + S, "0xFCD2 " + S, `0201061216d2fc${S}`, `03094869 1216d2fc${S} 0000`]) {
        expect(keyed({ key }).receive(packet)).toEqual({
          status: "ok",
          address: M,
          counter: S_COUNTER,
          raw: S,
          readings: [
            { id: 2, name: "temperature", value: 25.06, unit: "°C" },
            { id: 3, name: "humidity", value: 50.55, unit: "%" },
          ],
        });
      }
    }
  });

  test.for([K.slice(1), K + "00", "correct horse battery staple", "0123456789abcdeg".repeat(2), new Uint8Array(15)])(
    "key %# is refused",
    (key) => {
      expect(() => keyed({ key })).toThrow(/a key is 16 bytes/);
    },
  );

  test("repeats are duplicates; older packets, low counters and a reused counter are replays", () => {
    const packets = [S, S, S, sealBthome(P, 5), sealBthome("0164", S_COUNTER), sealBthome(P, S_COUNTER + 1), S];
    expect(statuses(keyed(), packets)).toEqual(["ok", "duplicate", "duplicate", "replay", "replay", "ok", "replay"]);
  });

  test.for([
    ["unencrypted", "40" + P, undefined],
    ["unencrypted", "42a5808fe64854" + P, OTHER],
    ["unknown-device", "40" + P, OTHER],
    ["unknown-device", S, OTHER],
    ["forged", "45" + S.slice(2), undefined],
    ["forged", sealBthome(P, 0xffffffff, { key: "00".repeat(16) }), undefined],
    ["malformed", S.slice(0, 20), undefined],
    ["malformed", "d2fc21" + S.slice(2), undefined],
    ["malformed", "020106", undefined],
    ["malformed", "", undefined],
    ["malformed", "41".repeat(256), undefined],
  ])("%s: %s has a reason, no readings, and leaves no trace", ([status, packet, sender]) => {
    const state = memoryState();
    const result = keyed({ state }).receive(packet, sender);
    expect([result.status, typeof result.reason, result.readings, state.size]).toEqual([
      status,
      "string",
      undefined,
      0,
    ]);
  });

  test("with no key, plain packets are decoded, and a packet id tells a repeat", () => {
    const packets = ["40" + P, "40" + P, "400009", "400009", "40000a", S];
    expect(statuses(createReceiver(), packets)).toEqual(["ok", "ok", "ok", "duplicate", "ok", "unknown-device"]);
  });

  test("a hidden address is asked for, or found among the keyring's", () => {
    expect(createReceiver({ key: K }).receive(S, HIDDEN).reason).toMatch(/needs the board's Bluetooth address/);
    expect(() => createReceiver({ key: K, address: HIDDEN })).toThrow(/needs the board's Bluetooth address/);
    expect(keyed().receive(S, HIDDEN).status).toBe("ok");
    const receiver = createReceiver({
      devices: [
        { name: "a", address: OTHER, bindKey: K },
        { name: "b", address: M, bindKey: K },
      ],
    });
    expect(receiver.receive(S, HIDDEN)).toMatchObject({ status: "ok", name: "b", address: M });
    expect([receiver.receive(S, M).status, receiver.receive("40" + P, HIDDEN).status]).toEqual([
      "duplicate",
      "unencrypted",
    ]);
  });

  test("a new key starts a new count", () => {
    const [state, key] = [memoryState(), "11".repeat(16)];
    expect(keyed({ state }).receive(S).status).toBe("ok");
    expect(keyed({ state, key }).receive(sealBthome(P, 100, { key })).status).toBe("ok");
    expect(keyed({ state }).receive(S).status).toBe("duplicate");
  });

  test("a board's own fault is named", () => {
    expect(keyed().receive("0201061909" + hex(Buffer.from("sensorseal: counter-lost"))).reason).toMatch(
      /counter is gone/,
    );
  });

  test("any order of packets and forgeries is judged as a model judges it", () => {
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.integer({ min: 98, max: 110 }), fc.option(fc.nat(111), { freq: 2 }))),
        (steps) => {
          const receiver = keyed();
          let last = -1;
          for (const [counter, bit] of steps) {
            const packet = bytes(sealBthome(P, counter));
            if (bit !== null) packet[1 + (bit >> 3)] ^= 1 << (bit & 7);
            const expected =
              bit !== null ? "forged" : counter > last ? "ok" : counter === last ? "duplicate" : "replay";
            expect(receiver.receive(packet).status).toBe(expected);
            if (expected === "ok") last = counter;
          }
        },
      ),
    );
  });

  test("fuzz: no bytes crash a receiver, and none pass a keyed one", () => {
    const [plain, strict] = [createReceiver(), keyed()];
    const start = fc.constantFrom("", "40", "41", "43", "d2fc", "7e", "0201060b16d2fc");
    fc.assert(
      fc.property(start, anyBytes(0, 40), (head, rest) => {
        expect(plain.receive(head + hex(rest)).status).toBeTypeOf("string");
        expect(strict.receive(head + hex(rest)).status).not.toBe("ok");
      }),
      { numRuns: 10_000 },
    );
  });
});

test("recorded link frames open with the device's secret, and not with its bind key", () => {
  const rig = linkRig();
  for (const message of ["d2fc40" + P, "c0ffee"]) rig.board.send(bytes(message));
  rig.clock.advance(5000);
  const [first, ticket, , second] = rig.up;
  const receiver = createReceiver({ key: K });
  expect(receiver.receive(first)).toMatchObject({
    status: "ok",
    device: "123456",
    counter: 101,
    readings: [{ value: 25.06 }, { value: 50.55 }],
  });
  expect(receiver.receive(second)).toMatchObject({ status: "ok", readings: [], data: "c0ffee" });
  expect(statuses(receiver, [second, first, ticket, first.subarray(0, 9), rig.down.at(-1)])).toEqual([
    "duplicate",
    "replay",
    "malformed",
    "malformed",
    "malformed",
  ]);
  expect(createReceiver({ key: deriveKeys(bytes(K)).bindKey }).receive(first).status).toBe("forged");
});
