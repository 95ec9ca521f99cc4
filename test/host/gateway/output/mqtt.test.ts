import { connectAsync } from "mqtt";
import { expect, onTestFinished, test } from "vitest";
import { messagesFor } from "../../../../host/gateway/output/discovery.js";
import { mqttSink } from "../../../../host/gateway/output/mqtt.js";
import { decodeObjects } from "../../../../src/transport/bthome/decode.js";
import { bytes, M } from "../../../support/bytes.js";
import { startCli } from "../../../support/cli.js";
import { bridge, KEYRING, liveBoard } from "../../../support/live-board.js";
import { scratch } from "../../../support/scratch.js";
import { broker, MOSQUITTO, until } from "../../../support/mosquitto.js";
import { SLOW, testWith } from "../../../support/needs.js";

testWith(SLOW, MOSQUITTO)("a broker outage, with a kill -9 inside it, loses nothing", async () => {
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

testWith(MOSQUITTO)("a late subscriber gets each sensor's last state, and no event or packet", async () => {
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
  await late.subscribeAsync(["sensorseal/5448e68f80a5/#", "sensorseal/end"]);
  await late.publishAsync("sensorseal/end", "end");
  await until(() => heard.end);
  expect(heard).toEqual({
    temperature_02: "25.06",
    door_1a: "true",
    availability: "online",
    watcher: expect.any(String),
    end: "end",
  });
});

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
