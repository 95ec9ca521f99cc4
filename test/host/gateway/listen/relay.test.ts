// Relays and their receivers, through real Mosquitto on loopback.
import fc from "fast-check";
import { connectAsync } from "mqtt";
import { readdirSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { listenFrom } from "../../../../host/gateway/listen/from-broker.js";
import { watchLateness } from "../../../../host/gateway/listen/lateness.js";
import { keysOfPart } from "../../../../host/gateway/listen/part.js";
import { openRelay } from "../../../../host/gateway/listen/relay.js";
import { readMessage, recordOf } from "../../../../host/gateway/listen/relayed.js";
import { createReorderer } from "../../../../host/gateway/listen/reorder.js";
import { advertOpener } from "../../../../host/gateway/receiver/adverts.js";
import { keyringKeys } from "../../../../host/gateway/receiver/keys.js";
import { memoryState } from "../../../../host/gateway/state/replay.js";
import { createRandom } from "../../../../sim/random.js";
import { mockBluez } from "../../../support/ble/bluez.js";
import { DBUS, privateBus } from "../../../support/ble/system-bus.js";
import { bytes, hex, K, M, P, S } from "../../../support/bytes.js";
import { cliInProcess, startCli } from "../../../support/cli.js";
import { broker, MOSQUITTO, until } from "../../../support/mosquitto.js";
import { rounds, SLOW, testWith } from "../../../support/needs.js";
import { sealBthome } from "../../../support/oracle.js";
import { scratch } from "../../../support/scratch.js";
import { rawObjects, sharesOf } from "../../../support/shares.js";

const DEVICES = [0, 1, 2, 3].map((n) => ({ name: `room ${n}`, address: `5C:00:11:22:33:0${n}`, bindKey: K }));
const PORCH = { name: "porch", address: M, bindKey: K };
const advert = (address, counter) => bytes("d2fc" + sealBthome("3a01", counter, { address }));
const read = (content) => readMessage(Buffer.from(JSON.stringify(content)));

/** As OpenMQTTGateway's main/gatewayBT.cpp writes it with "pubadvdata". */
const omg = (servicedata, more = {}) => ({
  id: M,
  mac_type: 1,
  adv_type: 0,
  rssi: -71,
  servicedata,
  servicedatauuid: "0xfcd2",
  ...more,
});

async function receiver(url, options = {}) {
  const [results, lines, stop] = [[], [], new AbortController()];
  const pipeline = { hasRoom: () => true, take: (result) => results.push(result), fail: (error) => lines.push(error) };
  const report = (line) => lines.push(line);
  const intake = {
    keys: keyringKeys([...DEVICES, PORCH]),
    state: memoryState(),
    pipeline,
    signal: stop.signal,
    report,
  };
  listenFrom(intake, { url, clientId: "receiver", ...options });
  onTestFinished(() => stop.abort());
  await until(() => lines.join().includes("waiting for adverts"));
  const having = (...statuses) => results.filter(({ status }) => statuses.includes(status));
  return { results, lines, having };
}

async function publisher(url) {
  const client = await connectAsync(url);
  onTestFinished(() => client.endAsync(true));
  return (content, { topic = "home/OMG_ESP32_BLE/BTtoMQTT/5448E68F80A5", retain = false } = {}) =>
    client.publishAsync(topic, typeof content === "string" ? content : JSON.stringify(content), { qos: 1, retain });
}

for (const persistent of [true, false]) {
  testWith(SLOW, MOSQUITTO)(
    `three lossy relays give each reading once, through a restart of a broker that ${persistent ? "keeps" : "forgets"} all`,
    async () => {
      const { url, start, stop } = await broker({ persistent });
      const parts = [1, 2].map((index) => ({ clientId: `part${index}`, part: { index, count: 2 }, wait: 1500 }));
      const receivers = await Promise.all(parts.map((part) => receiver(url, part)));
      const relays = [0, 1, 2].map(() => openRelay(url, () => undefined));
      onTestFinished(() => Promise.all(relays.map((relay) => relay.close())));
      const random = createRandom(1);
      const heard = new Set();
      let copies = 0;
      function air(from, to) {
        for (let counter = from; counter < to; counter++) {
          for (const { address } of DEVICES) {
            for (const relay of relays.filter(() => random() < 0.6)) {
              relay.onAdvert(advert(address, counter), address, -70);
              heard.add(`${address} ${counter}`);
              copies++;
            }
          }
        }
      }
      const having = (...statuses) => receivers.flatMap((one) => one.having(...statuses));
      air(100, 150);
      await until(() => having("ok").length >= heard.size);
      // These are on their way as the broker goes down.
      air(150, 200);
      await stop();
      air(200, 400);
      await start();
      air(400, 450);
      await until(() => having("ok").length >= heard.size && having("ok", "duplicate").length >= copies);

      expect(copies).toBeGreaterThan(1.5 * heard.size);
      const accepted = having("ok").map(({ address, counter }) => `${address} ${counter}`);
      expect(accepted.sort()).toEqual([...heard].sort());
      expect(having("replay", "forged", "unknown-device", "malformed")).toEqual([]);
      const namesAt = (one) => [...new Set(one.results.map(({ name }) => name))].sort();
      expect(receivers.map(namesAt)).toEqual([
        ["room 0", "room 2"],
        ["room 1", "room 3"],
      ]);

      // Someone plays an old press to each relay in turn, until it is too old to pass for a late copy.
      const { address } = DEVICES[0];
      await until(() => (relays[copies++ % 3].onAdvert(advert(address, 100), address), having("replay").length >= 3));
      expect(having("ok")).toHaveLength(heard.size);
    },
  );
}

testWith(MOSQUITTO)("OpenMQTTGateway's messages are judged once, and bad ones are passed over", async () => {
  const { url } = await broker();
  const publish = await publisher(url);
  await publish(omg(sealBthome(P, 999)), { retain: true });
  const { results, lines, having } = await receiver(url, { wait: 25, topics: ["ble/#"] });
  const bad = ["{", "{", "x".repeat(200_000), omg("4z"), omg(S, { id: "\x1b[2J" }), [null], Array(201).fill({})];
  const idle = [
    { interval: 55555 },
    { id: M, rssi: -70 },
    omg("00", { id: "01:02:03:04:05:06", servicedatauuid: "0x181a" }),
  ];
  for (const message of [...bad, ...idle, omg(sealBthome(P, 9))]) await publish(message);
  await until(() => having("ok").length);
  // The first was overtaken, and the second has been heard already.
  for (const counter of [8, 9]) await publish(omg(sealBthome(P, counter)), { topic: "ble/attic" });
  await until(() => results.length === 3);
  await publish(omg("00".repeat(15), { servicedatauuid: "0x181a" }));
  await publish({ id: M, name: "sensorseal: no-key" });
  for (const share of sharesOf(rawObjects(16), 10).slice(0, 2))
    await publish({ id: M, manufacturerdata: "9005" + share });
  await until(() => results.length === 6);
  expect(results).toMatchObject([
    { status: "ok", name: "porch", counter: 9, rssi: -71, readings: [{ value: 25.06 }, { value: 50.55 }] },
    { status: "duplicate", counter: 8, reason: expect.stringContaining("late copy") },
    { status: "duplicate", counter: 9 },
    { status: "malformed", reason: expect.stringContaining("pvvx") },
    { fault: "no-key" },
    { status: "ok", counter: 10 },
  ]);
  const causes = [
    "not JSON",
    "over 131072 bytes",
    "not hex",
    "not a Bluetooth",
    "not an advert",
    "over 200",
    "pubadvdata",
  ];
  expect(lines.slice(1)).toEqual(causes.map((cause) => expect.stringContaining(cause)));
});

testWith(
  SLOW,
  MOSQUITTO,
  DBUS,
)("the commands: a relay has no files, and a running receiver takes a reset", async () => {
  const url = (await broker()).url.replace("//", "//me:hunter2@");
  await privateBus();
  const radio = await mockBluez();
  const keyring = JSON.stringify({ format: "sensorseal-keyring", version: 1, devices: [PORCH] });
  const [cwd, empty] = [scratch({ "keyring.json": keyring }), scratch()];
  const judge = startCli(["listen", "--from", url, "--json"], { cwd });
  const relay = startCli(["listen", "--relay", url], { cwd: empty });
  const air = (counter, check) =>
    judge.until(({ lines }) => {
      radio.hear(M, Buffer.from(`0201061216d2fc${sealBthome(P, counter)}`, "hex"));
      return lines.find((line) => line.counter === counter && check(line));
    });
  expect(await air(500, ({ status }) => status === "ok")).toMatchObject({ name: "porch", rssi: -60 });
  expect((await air(3, ({ status }) => status === "replay")).reason).toContain("sensorseal keys reset porch");
  expect((await startCli(["keys", "reset", "porch"], { cwd }).ended).code).toBe(0);
  await air(3, ({ status }) => status === "ok");
  for (const { child } of [relay, judge]) child.kill("SIGINT");
  expect((await Promise.all([relay.ended, judge.ended])).map(({ code }) => code)).toEqual([0, 0]);
  expect(judge.lines.filter(({ status }) => status === "ok").map(({ counter }) => counter)).toEqual([500, 3]);
  expect([readdirSync(empty), relay.stdout]).toEqual([[], ""]);
  expect(relay.stderr + judge.stderr).not.toContain("hunter2");
});

testWith(MOSQUITTO)("a relay that cannot keep all drops the oldest, and says so once", async () => {
  const { url } = await broker();
  const { having } = await receiver(url, { wait: 25 });
  const lines = [];
  const relay = openRelay(url, (line) => lines.push(line), 3);
  onTestFinished(relay.close);
  for (const counter of [1, 2, 3, 4, 5]) relay.onAdvert(advert(M, counter), M);
  await until(() => having("ok").length === 3);
  expect(having("ok").map(({ counter }) => counter)).toEqual([3, 4, 5]);
  expect(lines.filter((line) => line.includes("dropped"))).toHaveLength(1);
});

test.for([
  [`--relay mqtt://me:hunter2@127.0.0.1 --key ${K}`, "cannot be used with"],
  ["--relay mqtt://me:hunter2@127.0.0.1 --keyring k", "cannot be used with"],
  ["--relay http://me:hunter2@127.0.0.1", "takes a URL"],
  ["--relay mqtt://me:hunter2%@127.0.0.1", "takes a URL"],
  [`--key ${K} --from mqtt://127.0.0.1:1/hunter2@127.0.0.1`, "takes a URL"],
  ["--part 1/2", "go with --from"],
  ["--part 3/2", "such as 2/3"],
  ["--from-topic a/#/b", "a filter"],
])("listen %s is wrong usage", async ([words, cause]) => {
  const { code, stderr } = await cliInProcess(["listen", ...words.split(" ")], { cwd: scratch() });
  expect([code, stderr]).toEqual([2, expect.stringContaining(cause)]);
  expect(stderr).not.toContain("hunter2");
});

describe("a message", () => {
  test("gives back what a relay wrote", () => {
    const packets = ["d2fc" + S, "1e18" + S, "9005b1" + S].map((packet) => ({
      packet: Buffer.from(packet, "hex"),
      rssi: -5,
    }));
    const adverts = [...packets, { fault: "no-key" }].map((part) => ({ sender: M, time: 7, ...part }));
    expect(readMessage(Buffer.from(`[${adverts.map(recordOf)}]`))).toMatchObject(adverts);
  });

  test("of any content gives sound adverts, or a cause that does not quote it", () => {
    const members = Object.entries(omg(S, { time: 1, name: "a", manufacturerdata: "00" }));
    const model = Object.fromEntries(
      members.map(([name, value]) => [name, fc.oneof(fc.constant(value), fc.jsonValue())]),
    );
    const check = (content) => {
      let adverts = [];
      try {
        adverts = read(content);
      } catch ({ message }) {
        expect(message).toMatch(/^its? (is|id is|data is) not [\w ]+$/);
      }
      for (const { sender, rssi = 0, time = 0 } of adverts)
        expect([sender, typeof rssi, typeof time]).toEqual([M, "number", "number"]);
    };
    fc.assert(fc.property(fc.oneof(fc.record(model), fc.jsonValue()), check), { numRuns: rounds(50, 1000) });
  });
});

test("adverts that come within the wait of each other leave once each, in each sender's order", () => {
  const arrivals = fc.array(fc.record({ sender: fc.constantFrom("a", "b"), delay: fc.nat(9) }), { maxLength: 40 });
  const check = (plan) => {
    const sent = plan.map((item, counter) => ({ ...item, counter }));
    const passed = [];
    const order = createReorderer(10, (item) => passed.push(item));
    for (let tick = 0; tick < 60; tick++) {
      for (const item of sent) if (item.counter + item.delay === tick) order.add(item, item.sender, item.counter);
      order.tick();
    }
    const bySender = (items) => items.toSorted((one, other) => one.sender.localeCompare(other.sender));
    expect(bySender(passed)).toEqual(bySender(sent));
  };
  fc.assert(fc.property(arrivals, check), { numRuns: rounds(30, 500) });
});

test("a copy is late if its counter was current within 10 seconds of when it was heard, and else a replay", () => {
  let now = 1e6;
  const stored = memoryState();
  stored.set("a", { counter: 50 });
  const { state, isLate } = watchLateness(stored, () => now);
  expect([isLate("a", 49), isLate("a", 49, now - 5000)]).toEqual([false, true]);
  for (let counter = 51; counter <= 1000; counter++) {
    now += 100;
    state.set("a", { counter });
  }
  expect([1000, 999, 900, 880, 51].map((counter) => isLate("a", counter))).toEqual([false, true, true, false, false]);
  expect([isLate("a", 880, now - 12_000), isLate("a", 880, now + 1e9)]).toEqual([true, false]);
  now += 10_000;
  expect(isLate("a", 999)).toBe(false);
});

test("a packet that carries its own address opens in one part only, whoever is said to have sent it", () => {
  const packet = bytes(
    sealBthome(P, 5, { info: "43" }).replace(/^43/, "43" + hex(bytes(M.replaceAll(":", "")).reverse())),
  );
  const statusAt = (index) =>
    advertOpener(keysOfPart(keyringKeys([PORCH]), { index, count: 2 }), memoryState())(packet, DEVICES[0].address)
      .status;
  expect([1, 2].map(statusAt)).toEqual(["unknown-device", "ok"]);
});
