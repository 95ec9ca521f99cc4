// A real broker, and a stand-in that treats discovery, availability and events as Home Assistant's MQTT component does.
import { connectAsync } from "mqtt";
import { expect, onTestFinished, vi } from "vitest";
import { mqttSink } from "../../../../host/gateway/output/mqtt.js";
import { readingsOf } from "../../../../host/results/readings.js";
import { decodeObjects } from "../../../../src/transport/bthome/decode.js";
import { bytes, M } from "../../../support/bytes.js";
import { startCli } from "../../../support/cli.js";
import { bridge, KEYRING, liveBoard } from "../../../support/live-board.js";
import { broker, MOSQUITTO, until } from "../../../support/mosquitto.js";
import { SLOW, testWith } from "../../../support/needs.js";
import { scratch } from "../../../support/scratch.js";

const WARM = "homeassistant/sensor/sensorseal_5448e68f80a5/temperature_02/config";

async function homeAssistant(url) {
  const client = await connectAsync(url, { reconnectPeriod: 0 });
  onTestFinished(() => client.endAsync(true));
  const [configs, latest, events, announced] = [new Map(), new Map(), [], []];
  const [subscribed, heard] = [[], []];
  client.on("error", () => undefined);
  client.on("message", (topic, data, { retain }) => {
    const payload = data.toString();
    if (!topic.endsWith("/config")) {
      latest.set(topic, payload);
      heard.push(`${topic.split("/").at(-1)} ${payload}`);
      if (!retain && payload.includes("event_type")) events.push(JSON.parse(payload).event_type);
    } else if (payload) {
      const config = JSON.parse(payload);
      configs.set(config.state_topic.split("/")[2], config);
      announced.push(topic);
      // It gathers subscriptions for a tenth of a second.
      const topics = [config.state_topic, ...(config.availability ?? []).map(({ topic }) => topic)];
      setTimeout(() => client.connected && client.subscribe(topics, () => subscribed.push(topic)), 100);
    }
  });
  await client.subscribeAsync("homeassistant/+/+/+/config");
  function shows(key) {
    const { availability = [], state_topic } = configs.get(key) ?? {};
    const said = availability.map(({ topic }) => latest.get(topic));
    return said.includes("offline") ? "unavailable" : said.every(Boolean) ? latest.get(state_topic) : undefined;
  }
  const publish = (topic, payload, retain = false) => client.publishAsync(topic, payload, { qos: 1, retain });
  const sees = (key, state) => until(() => shows(key) === state);
  return { configs, events, announced, subscribed, heard, publish, sees };
}

function gateway(url, name, expireAfter = undefined) {
  const sink = mqttSink(url, name, () => undefined, expireAfter);
  onTestFinished(sink.close);
  const resultOf = (objects) => ({
    status: "ok",
    address: M,
    raw: "41",
    time: new Date().toISOString(),
    readings: decodeObjects(bytes(objects)),
  });
  return { close: sink.close, hear: (...packets) => sink.write(packets.map(resultOf)) };
}

testWith(MOSQUITTO)("entities outlive one of two gateways, even those that only it heard, but not both", async () => {
  const { url } = await broker();
  const home = await homeAssistant(url);
  const attic = gateway(url, "attic/#");
  await attic.hear("02ca09" + "1a01");
  const cellar = gateway(url, "cellar");
  await cellar.hear("02ca09");
  await home.sees("door_1a", "true");
  const before = home.configs.get("door_1a");
  await attic.close();
  await until(() => home.configs.get("door_1a").availability[1].topic !== before.availability[1].topic);
  await home.sees("door_1a", "true");
  await home.sees("temperature_02", "25.06");
  await cellar.close();
  await home.sees("door_1a", "unavailable");
  await home.sees("temperature_02", "unavailable");
});

testWith(MOSQUITTO)("when Home Assistant starts, it is told again of all but what its user deleted", async () => {
  const { url } = await broker();
  const home = await homeAssistant(url);
  const earlier = gateway(url, "g");
  await earlier.hear("02ca09" + "0150" + "1a01");
  await earlier.close();
  await gateway(url, "g").hear("02ca09");
  await until(() => home.announced.length === 3);
  await home.publish(WARM.replace("temperature_02", "battery_01"), "", true);
  await home.publish("homeassistant/status", "online");
  await until(() => home.announced.length >= 5);
  await home.sees("door_1a", "true");
  const again = home.announced.slice(3).map((topic) => topic.split("/")[3]);
  expect(again.sort()).toEqual(["door_1a", "temperature_02"]);
});

testWith(MOSQUITTO)(
  "an older config is brought up to date in place, and rubbish on our topics is passed over",
  async () => {
    const { url } = await broker();
    const home = await homeAssistant(url);
    const old = {
      name: "temperature",
      unique_id: "sensorseal_5448e68f80a5_temperature_02",
      state_topic: "sensorseal/5448e68f80a5/temperature_02",
    };
    await home.publish(WARM, JSON.stringify(old), true);
    for (const [at, rubbish] of ["null", "{", '{"gateway":1}', "[]"].entries()) {
      await home.publish(`sensorseal/5448e68f80a${5 + at}/watcher`, rubbish, true);
    }
    await gateway(url, "g").hear("02ca09");
    await home.sees("temperature_02", "25.06");
    expect(home.configs.get("temperature_02")).toMatchObject({ ...old, name: "Temperature", availability_mode: "all" });
  },
);

testWith(MOSQUITTO)("readings reach a broker that lets the gateway read nothing", async () => {
  const { url } = await broker({ acl: "topic read #\nuser board\ntopic write #\n" });
  const home = await homeAssistant(url);
  await gateway(url.replace("//", "//board@"), "g").hear("02ca09");
  await home.sees("temperature_02", "25.06");
});

testWith(MOSQUITTO)("a packet that was read only in part is published, and the person is told once", async () => {
  const said = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => said.mockRestore());
  const sink = mqttSink((await broker()).url, "g", () => undefined);
  onTestFinished(sink.close);
  const result = { status: "ok", address: M, ...readingsOf(bytes("02ca09" + "ee01")) };
  await sink.write([result, result]);
  expect(said.mock.calls.filter(([line]) => String(line).includes("ee01"))).toHaveLength(1);
});

testWith(SLOW, MOSQUITTO)("the first presses arrive, once and in order, and later ones do not wait", async () => {
  const { url } = await broker();
  const home = await homeAssistant(url);
  // On a busy machine, the stand-in may need more than the gateway's 1.5 seconds, so that wait lasts until it is done.
  const after = setTimeout;
  let waits = 0;
  const timers = vi.spyOn(globalThis, "setTimeout").mockImplementation((task, delay, ...rest) => {
    if (delay !== 1500) return after(task, delay, ...rest);
    waits++;
    return after(() => until(() => home.subscribed.length).then(task));
  });
  onTestFinished(() => timers.mockRestore());
  const first = gateway(url, "g");
  await first.hear("3a01", "3a02");
  await until(() => home.events.length === 2);
  await first.close();
  await gateway(url, "g").hear("3a04");
  await until(() => home.events.length >= 3);
  expect(home.events).toEqual(["press", "double_press", "long_press"]);
  expect(waits).toBe(1);
});

testWith(SLOW, MOSQUITTO)("a broker that lost everything gets it all back", async () => {
  const { url, stop, start } = await broker({ persistent: false });
  await gateway(url, "g").hear("02ca09");
  await stop();
  await start();
  await (await homeAssistant(url)).sees("temperature_02", "25.06");
});

testWith(SLOW, MOSQUITTO)("a silent board becomes unavailable, and comes back", async () => {
  const { url } = await broker();
  const home = await homeAssistant(url);
  const { hear } = gateway(url, "g", 1);
  await hear("02ca09");
  await home.sees("temperature_02", "unavailable");
  const from = home.heard.length;
  await hear("02cb09");
  await until(() => ["availability online", "temperature_02 25.07"].every((line) => home.heard.includes(line, from)));
});

testWith(SLOW, MOSQUITTO)("kill -9 of listen makes its boards unavailable", async () => {
  const { url } = await broker();
  const home = await homeAssistant(url);
  const { place } = await bridge((await liveBoard()).board);
  const words = ["listen", "--tcp", place, "--mqtt", url, "--expire-after", "600"];
  const { child } = startCli(words, { cwd: scratch({ "keyring.json": KEYRING }) });
  const watcher = await connectAsync(url);
  onTestFinished(() => watcher.endAsync(true));
  let limit;
  watcher.on("message", (_, payload) => ({ limit } = JSON.parse(payload))).subscribe("sensorseal/123456/watcher");
  await until(() => home.configs.has("count_3e") && limit);
  expect(limit).toBe(600);
  child.kill("SIGKILL");
  await home.sees("count_3e", "unavailable");
});
