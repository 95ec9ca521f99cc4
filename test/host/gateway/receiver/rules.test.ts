// What the receiver stores, and the corners in which a forged or old packet might pass.
import { describe, expect, test } from "vitest";
import { createReceiver, deriveKeys } from "../../../../host/index.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { flipped, rawObjects, sharesOf } from "../../../support/shares.js";
import { PORCH, PORCH_STATE } from "../../keys/handover/support.js";
import { bytes, hex, K, M, P, S, S_COUNTER } from "../../../support/bytes.js";
import { frameOf, wireOf } from "../../../support/frames.js";
import { nodeCcm, le32, sealBthome } from "../../../support/oracle.js";

const HIDDEN = "5b2f3c1e-9d4a-4e6b-8f70-1a2b3c4d5e6f";
const SHED = { name: "shed", secret: K, id: 0x123456, keyId: 0 };
const statuses = (receiver, packets, sender) =>
  packets
    .map((packet) => receiver.receive(packet, sender))
    .map(({ status, pending }) => (pending ? "pending" : status));

test("counters are stored under the names, and with the tags, that files already hold", () => {
  const state = memoryState();
  const receiver = createReceiver({ devices: [PORCH, SHED], state });
  receiver.receive(S, M.toLowerCase());
  receiver.receive(wireOf("message", 7));
  expect(Object.fromEntries(state)).toEqual({
    [PORCH_STATE]: { counter: S_COUNTER, tag: S.slice(-8) },
    "link 123456": { counter: 7 },
  });
  const objects = rawObjects(20);
  statuses(receiver, sharesOf(objects, 2 ** 31), M);
  const sealed = nodeCcm(bytes(K), bytes(M.replaceAll(":", "") + "9005b1" + le32(2 ** 31)), bytes(objects), 8);
  expect(state.get(PORCH_STATE)).toEqual({ counter: 2 ** 31, tag: sealed.slice(-8) });
});

describe("link frames", () => {
  test("pass once, whether bare or as on the wire", () => {
    const packets = [frameOf("message", 8), wireOf("message", 8), frameOf("message", 8), frameOf("message", 7)];
    expect(statuses(createReceiver({ devices: [SHED] }), packets)).toEqual(["ok", "duplicate", "duplicate", "replay"]);
  });

  test("pass neither forged, nor with no key, nor as another kind, nor two at a time", () => {
    const state = memoryState();
    const keys = deriveKeys(new Uint8Array(16), SHED.id);
    const packets = [
      frameOf("notice", 8, "", { keys }),
      wireOf("notice", 8, "", { keys: { ...keys, device: 9 } }),
      Buffer.concat([wireOf("message", 8), wireOf("message", 9)]),
      frameOf("ack", 8),
      frameOf("message", 8, "", { keys }),
    ];
    const found = statuses(createReceiver({ devices: [SHED], state }), packets);
    expect([found.slice(0, 3), found.includes("ok"), state.size]).toEqual([
      ["forged", "unknown-device", "malformed"],
      false,
      0,
    ]);
    expect(statuses(createReceiver(), [wireOf("message", 8), S], M)).toEqual(["unknown-device", "unknown-device"]);
  });
});

test("a hidden address is tried under 64 keys at most, since each is a chance for a forgery, and is remembered", () => {
  const others = Array.from({ length: 64 }, (_, index) => ({
    name: `other ${index}`,
    address: `C0:00:00:00:00:${hex([index]).toUpperCase()}`,
    bindKey: "11".repeat(16),
  }));
  expect(statuses(createReceiver({ devices: [...others, PORCH] }), [S], HIDDEN)).toEqual(["unknown-device"]);
  const receiver = createReceiver({ devices: [...others.slice(1), PORCH, SHED] });
  const neighbour = sealBthome(P, 5, { key: others[1].bindKey, address: others[1].address });
  expect([...statuses(receiver, [S], HIDDEN), ...statuses(receiver, [neighbour], "0" + HIDDEN.slice(1))]).toEqual([
    "ok",
    "ok",
  ]);
  expect(statuses(receiver, [neighbour], HIDDEN)).toEqual(["forged"]);
});

describe("shares", () => {
  test("with anything in their padding do not open, and counter 0 does", () => {
    // Of the data's two rows, share 0 is the first and share 1 their sum, so its last byte reaches only the padding.
    const [first, second] = sharesOf(rawObjects(18), 0);
    const packets = [first, flipped(second, second.length * 4 - 1), second];
    expect(statuses(createReceiver({ key: K, address: M }), packets)).toEqual(["pending", "forged", "ok"]);
  });

  test("of an old message stay old where another device, whose address ends alike, has yet to reach that counter", () => {
    const twin = { name: "twin", address: "C0:00:00:00:00:A5", bindKey: "11".repeat(16) };
    const receiver = createReceiver({ devices: [PORCH, twin] });
    const shares = (counter, from) => sharesOf(rawObjects(18), counter, from).slice(0, 2);
    const packets = [shares(9), shares(8), shares(9), shares(8, { key: twin.bindKey, address: twin.address })];
    expect(packets.map((pair) => statuses(receiver, pair, HIDDEN)[1])).toEqual(["ok", "replay", "duplicate", "ok"]);
  });
});

test("two senders whose addresses end alike keep their shares apart, even under one counter", () => {
  const twin = "C0:00:00:00:00:A5";
  const receiver = createReceiver({ key: K });
  const [ours, theirs] = [M, twin].map((address) => sharesOf(rawObjects(18), 9, { address }));
  const heard = [ours[0], theirs[1], ours[1], theirs[0]].flatMap((share, at) =>
    statuses(receiver, [share], at % 2 ? twin : M),
  );
  expect(heard).toEqual(["pending", "pending", "ok", "ok"]);
});
