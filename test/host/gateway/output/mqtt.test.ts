import { connectAsync } from "mqtt";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { messagesFor } from "../../../../host/gateway/output/discovery.js";
import { mqttSink } from "../../../../host/gateway/output/mqtt.js";
import { decodeObjects } from "../../../../src/transport/bthome/decode.js";
import { bytes, M } from "../../../support/bytes.js";
import { startCli } from "../../../support/cli.js";
import { bridge, KEYRING, liveBoard } from "../../../support/live-board.js";
import { scratch } from "../../../support/scratch.js";
import { need, SLOW, testWith } from "../../../support/needs.js";

const MOSQUITTO = ["mosquitto", "/usr/sbin/mosquitto"].find((path) => !spawnSync(path, ["-h"]).error);
const until = (check) => vi.waitUntil(check, { timeout: 60_000 });

/** A real broker on a free loopback port, which keeps its subscribers' queues across a restart. */
async function broker() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const folder = scratch();
  chmodSync(folder, 0o777);
  const settings = [
    `listener ${port} 127.0.0.1`,
    "allow_anonymous true",
    "persistence true",
    `persistence_location ${folder}/`,
    "max_queued_messages 0",
  ];
  writeFileSync(join(folder, "conf"), settings.join("\n") + "\n");
  let child;
  async function start() {
    child = spawn(MOSQUITTO, ["-c", join(folder, "conf")]);
    let log = "";
    child.stderr.on("data", (data) => (log += data));
    await until(() => log.includes("running"));
  }
  await start();
  onTestFinished(() => void child.kill("SIGKILL"));
  return { url: `mqtt://127.0.0.1:${port}`, start, stop: () => (child.kill(), once(child, "close")) };
}

testWith(SLOW, need(MOSQUITTO, "Mosquitto"))("a broker outage, with a kill -9 inside it, loses nothing", async () => {
  const { url, start, stop } = await broker();
  const watcher = await connectAsync(url, { clientId: "watcher", clean: false, reconnectPeriod: 100 });
  onTestFinished(() => watcher.endAsync(true));
  const heard = [];
  watcher.on("error", () => undefined).on("message", (topic, payload) => heard.push([topic, payload.toString()]));
  await watcher.subscribeAsync("#", { qos: 1 });
  const values = () =>
    new Set(heard.filter(([topic]) => topic === "sensorseal/123456/count_3e").map(([, value]) => +value));

  const { board, acknowledged } = await liveBoard();
  const words = [
    "listen",
    "--tcp",
    (await bridge(board)).place,
    "--mqtt",
    url.replace("//", "//me:hunter2@"),
    "--gateway",
    "attic",
  ];
  const cwd = scratch({ "keyring.json": KEYRING });
  const more = (count, from = acknowledged.length) => until(() => acknowledged.length >= from + count);
  const first = startCli(words, { cwd });
  await until(() => values().size >= 5);
  await stop();
  await more(10);
  await start();
  await until(() => values().has(acknowledged.length - 3));
  await stop();
  await more(10);
  first.child.kill("SIGKILL");
  const second = startCli(words, { cwd });
  await more(10);
  const due = [...acknowledged];
  await start();
  await until(() => values().has(due.at(-1)));

  expect(due.filter((count) => !values().has(count))).toEqual([]);
  const payload = (ending) => JSON.parse(heard.find(([topic]) => topic.endsWith(ending))[1]);
  expect(payload("homeassistant/sensor/sensorseal_123456/count_3e/config")).toMatchObject({
    state_topic: "sensorseal/123456/count_3e",
    device: { name: '=shed/#"+' },
  });
  expect(payload("/packet")).toMatchObject({ device: "123456", counter: 101, gateway: "attic" });
  expect(first.stderr + second.stderr).not.toContain("hunter2");
});

testWith(need(MOSQUITTO, "Mosquitto"))(
  "a late subscriber gets each sensor's last state, and no event or packet",
  async () => {
    const { url } = await broker();
    const sink = mqttSink(url, "g", () => undefined);
    onTestFinished(sink.close);
    for (const objects of ["02ca09" + "1a00" + "3a01", "1a01"]) {
      await sink.write([{ status: "ok", address: M, readings: decodeObjects(bytes(objects)) }]);
    }
    const late = await connectAsync(url);
    onTestFinished(() => late.endAsync(true));
    const heard = {};
    late.on("message", (topic, payload) => (heard[topic.split("/").at(-1)] = payload.toString()));
    await late.subscribeAsync("sensorseal/#");
    await late.publishAsync("sensorseal/end", "end");
    await until(() => heard.end);
    expect(heard).toEqual({ temperature_02: "25.06", door_1a: "true", end: "end" });
  },
);

test("each kind of reading becomes its kind of entity, and no text reaches a topic", () => {
  const readings = decodeObjects(bytes("02ca09" + "0b010000" + "1001" + "3a003a01" + "3c0103" + "53022f23"));
  const { configs, states } = messagesFor({ status: "ok", name: "a/+/#", address: M, readings }, "g");
  expect(configs.map(({ topic }) => topic.replace("/sensorseal_5448e68f80a5/", " "))).toEqual(
    [
      "sensor temperature_02",
      "sensor power_0b",
      "binary_sensor power_10",
      "event button_3a_2",
      "event dimmer_3c",
      "sensor text_53",
    ].map((entity) => `homeassistant/${entity}/config`),
  );
  expect(states.slice(1).map(({ payload }) => payload)).toEqual([
    "25.06",
    "0.01",
    "true",
    '{"event_type":"press"}',
    '{"event_type":"rotate_left","steps":3}',
    "/#",
  ]);
  expect(JSON.parse(configs[0].payload)).toMatchObject({
    device_class: "temperature",
    unit_of_measurement: "°C",
    state_class: "measurement",
  });
});
