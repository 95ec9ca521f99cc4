import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createReceiver } from "../../../../host/gateway/receiver/receiver.js";
import { advanceCounters } from "../../../../host/gateway/state/import.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { checkedParcel, parcelOf } from "../../../../host/keys/handover/parcel.js";
import { anyBytes, bytes, hex, K, M, P } from "../../../support/bytes.js";
import { cli } from "../../../support/cli.js";
import { le32, nodeCcm, sealBthome } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";

const valuesOf = (...results) => results.flatMap(({ readings = [] }) => readings.map(({ value }) => value));
const receive = (packet, options = {}) => createReceiver(options).receive(packet);
const PASTED = "--key 0f1e2d3c4b5a69788796a5b4c3d2e1f0 --address 5C:00:11:22:33:44";

test.for([
  ["--address 5C:00:11:22:33:44", "4400093a01\n4400083a02\n4400093a01", [9, "press"]],
  ["-", "02010607161c1823026608", [21.5]],
  [PASTED, "0201060f161e183aa2430de8030000e8fae1be", [21.5]],
])("decode %s reads %j", async ([flags, input, values]) => {
  const { lines } = await cli(["decode", "--json", ...flags.split(" ")], { input });
  expect(valuesOf(...lines)).toEqual(values);
});

describe("BTHome v1", () => {
  // The values are those that Home Assistant's parser, bthome-ble 3.20, is held to.
  test.for([
    ["2302ca090303bf13", [25.06, 50.55]],
    ["02000c0404138a01", [12, 1008.83]],
    ["4306fe70", [102.24]],
    ["040a138a14", [1346.067]],
    ["020f01021100", [true, false]],
    ["a5505d396164", ["2023-05-14T19:41:17Z"]],
    ["023a04", ["long_press"]],
    ["033c0103", [{ event: "rotate_left", steps: 3 }]],
  ])("%s", ([objects, values]) => {
    for (const uuid of ["1c18", "181c"]) expect(valuesOf(receive(uuid + objects))).toEqual(values);
  });

  test("its first byte gives a number's size and sign, and repeats are numbered", () => {
    expect(valuesOf(receive("1c18" + "2202fb" + "450200600645" + "6353" + "6869"))).toEqual([-0.05, 21.5, "hi"]);
    expect(receive("1c18" + "023a00" + "023a01").readings).toMatchObject([{ value: "press", instance: 2 }]);
  });

  test("what is unknown or cut short is reported, and hides nothing else", () => {
    const result = receive("1c18" + "02ee01" + "02015d" + "4302007c" + "2302ca");
    expect(result).toMatchObject({ readings: [{ value: 93 }], unread: "02ee014302007c2302ca" });
    expect(receive("1c1802ee01")).toMatchObject({ readings: [], unread: "02ee01" });
  });

  test("the encrypted example opens once, and not when changed or downgraded", () => {
    const receiver = createReceiver({ key: K, address: M });
    const sealed = "1e18fba435e4d3c312fb0011223357d90a99";
    const older = nodeCcm(bytes(K), bytes("5448e68f80a51e18" + le32(7)), bytes("02015d"), 4, bytes("11"));
    const packets = [
      sealed.replace("fba4", "fba5"),
      sealed,
      sealed,
      "1e18" + older.slice(0, 6) + le32(7) + older.slice(6),
    ];
    const results = [...packets, "1c1802015d", "1e180102"].map((packet) => receiver.receive(packet));
    expect(results.map(({ status }) => status).join()).toBe("forged,ok,duplicate,replay,unencrypted,malformed");
    expect(valuesOf(...results)).toEqual([25.06, 50.55]);
  });

  test("any bytes give a result whose numbers are finite", () => {
    const isSound = (objects) =>
      valuesOf(receive("1c18" + hex(objects))).every((value) => value !== null && value === value);
    fc.assert(fc.property(anyBytes(0, 24), isSound));
  });
});

test.for([
  ["02010612161a18" + "44332238c1a4" + "6608c611b80b5a0704", /pvvx's custom.*BTHome v2/],
  ["44332238c1a4" + "6608c611b80b5a0704", /pvvx's custom/],
  ["b1332238c1a4" + "6608c611b80b5a0704", /pvvx's custom/],
  ["181a" + "a4c138223344" + "00d72d5a0bb807", /ATC1441/],
  ["1a18" + "0102030405060708090a0b", /pvvx's encrypted/],
  ["0201060716" + "95fe30585b05", /Xiaomi/],
  ["02010605ff99040512", /Ruuvi/],
  ["5448e68f80a540015a", /reserved bits/],
  ["23026608", /v1.*181c/],
])("%s is named, and not read", ([packet, reason]) => {
  expect(receive(bytes(packet))).toMatchObject({ status: "malformed", reason: expect.stringMatching(reason) });
});

describe("a plain device's packet ids", () => {
  const press = (id) => `4400${hex([id])}3a01`;
  const accepted = (ids, receiver = createReceiver({ address: M })) =>
    ids.filter((id) => receiver.receive(press(id)).status === "ok");

  test("a late one fires nothing, also across the wrap, while a gap or a restart is news", () => {
    expect(accepted([8, 9, 8, 9, 10])).toEqual([8, 9, 10]);
    expect(accepted([255, 0, 255, 1, 0, 254, 2])).toEqual([255, 0, 1, 2]);
    expect(accepted([40, 0, 1, 120])).toEqual([40, 0, 1, 120]);
    expect(accepted([20, 0, 20, 1])).toEqual([20, 0, 1]);
    expect(accepted([9, 8, 9], createReceiver())).toEqual([9]);
  });

  test("after 4 seconds any other id is news", () => {
    const clock = vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => clock.mockRestore());
    const receiver = createReceiver({ address: M });
    expect(accepted([9, 5], receiver)).toEqual([9]);
    clock.mockReturnValue(4001);
    expect(accepted([9, 5], receiver)).toEqual([5]);
  });

  test("devices are not held to each other's ids", () => {
    const receiver = createReceiver();
    const packets = [[press(9), M], [press(8), "5C:00:11:22:33:44"], [press(9)], ["400008" + P]];
    expect(packets.map((packet) => receiver.receive(...packet).status)).toEqual(["ok", "ok", "ok", "ok"]);
  });
});

describe("keys reset", () => {
  test("is named in the refusal, and lets the count start again once", async () => {
    const cwd = scratch();
    const run = (words, input) => cli(words, { cwd, input });
    const decode = async (...counters) => {
      const input = counters.map((counter) => `${M} ${sealBthome(P, counter)}`).join("\n");
      return (await run("decode --json --keyring keyring.json --state state.json".split(" "), input)).lines;
    };
    await run(["keys", "add", "Al's porch", "--key", K, "--address", M]);
    expect((await decode(500, 3))[1].reason).toContain(`run: sensorseal keys reset 'Al'\\''s porch'`);
    expect(await run(["keys", "reset", "Al's porch"])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("500"),
    });
    expect((await decode(500, 3, 2, 4)).map(({ status }) => status)).toEqual(["duplicate", "ok", "replay", "ok"]);
    expect((await decode(3))[0].status).toBe("replay");
  });

  test("is neither used up by a forgery, nor opened again by a receiver with the bare key", () => {
    const state = memoryState();
    const status = (options, packet) => createReceiver({ ...options, state }).receive(packet, M).status;
    const reset = { devices: [{ name: "porch", address: M, bindKey: K, reset: 1 }] };
    expect([
      status({ key: K }, sealBthome(P, 500)),
      status(reset, sealBthome(P, 3, { key: "00".repeat(16) })),
      status(reset, sealBthome(P, 3)),
      status({ key: K }, sealBthome(P, 4)),
      status(reset, sealBthome(P, 3)),
    ]).toEqual(["ok", "forged", "ok", "ok", "replay"]);
  });

  test("stays used up when its counter is handed over to another state", () => {
    const devices = [{ name: "porch", address: M, bindKey: K, reset: 7 }];
    const status = (state, counter) => createReceiver({ devices, state }).receive(sealBthome(P, counter), M).status;
    const [first, second] = [memoryState(), memoryState()];
    expect([status(first, 3), status(first, 4)]).toEqual(["ok", "ok"]);
    advanceCounters(second, checkedParcel(parcelOf(devices, first), "parcel").seen);
    expect([status(second, 3), status(second, 5)]).toEqual(["replay", "ok"]);
  });

  test("refuses our own boards and unknown names, and changes nothing", async () => {
    const cwd = scratch();
    await cli(["keygen", "kitchen"], { cwd });
    const before = readFileSync(join(cwd, "keyring.json"));
    const refusal = (text) => ({ code: 1, stderr: expect.stringContaining(text) });
    expect(await cli(["keys", "reset", "kitchen"], { cwd })).toMatchObject(refusal("never restarts"));
    expect(await cli(["keys", "reset", "attic"], { cwd })).toMatchObject(refusal("no device named"));
    expect(readFileSync(join(cwd, "keyring.json"))).toEqual(before);
  });
});
