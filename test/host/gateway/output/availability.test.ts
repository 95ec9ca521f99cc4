import fc from "fast-check";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { gatewayStatus, trackAvailability } from "../../../../host/gateway/output/availability.js";
import { trackSilence } from "../../../../host/gateway/output/silence.js";

const [MINUTE, HOUR] = [60, 3600];
const WARM = [{ id: 2, name: "temperature", value: 20 }];
const OPEN = [
  { id: 1, name: "battery", value: 90 },
  { id: 0x1a, name: "door", value: true },
];
const advert = (raw, status = "ok") => ({ status, address: "AA:BB", raw, readings: WARM });
const frame = (readings) => ({ status: "ok", device: "123456", raw: "41", readings });

beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"] }));
afterEach(() => void vi.useRealTimers());

function limitAfter(result, gaps, silence = trackSilence()) {
  let time = Math.max(0, silence.last);
  for (const gap of [0, ...gaps]) silence.hear(result, (time += gap));
  return silence.limit();
}

test.for([
  ["an advert on a timer, heard once", advert("41"), [], 15 * MINUTE],
  ["an advert on events, however regular", advert("45"), Array(20).fill(60), 0],
  ["hourly adverts", advert("41"), [HOUR], 4 * HOUR],
  ["hourly bursts", advert("40"), [HOUR, ...Array(50).fill(0.1)], 4 * HOUR],
  ["an outage, half an hour later", advert("41"), [60, 100 * HOUR, ...Array(30).fill(60)], 15 * MINUTE],
  ["a link's first measurement", frame(WARM), [], 32 * HOUR],
  ["a link that measures each minute", frame(WARM), [60, 61], 15 * MINUTE],
  ["a link that measures ten times a second", frame(WARM), Array(40).fill(0.1), 15 * MINUTE],
  ["a link that measures daily", frame(WARM), [24 * HOUR, 24 * HOUR], 128 * HOUR],
  ["shares each minute", advert("b1"), [60, 60], 15 * MINUTE],
  ["BTHome v1, whose ciphertext looks like an info byte", { ...advert("45"), version: 1 }, [60, 60], 15 * MINUTE],
  ["a door on a link", frame(OPEN), [5, 5, 5, 900, 4, 7000, 12], 0],
  ["a door's backlog", frame(OPEN), Array(20).fill(0.01), 0],
  ["a door that reports each minute", frame(OPEN), Array(6).fill(60), 15 * MINUTE],
  ["a door that only seemed to", frame(OPEN), [...Array(6).fill(60), 5 * HOUR], 0],
])("the limit for %s", ([, result, gaps, limit]) => expect(limitAfter(result, gaps)).toBe(limit));

test("a limit that is given holds for all but a board that sends on events", () => {
  const limits = [advert("41"), frame(OPEN), advert("45")].map((result) => limitAfter(result, [], trackSilence(90)));
  expect(limits).toEqual([90, 90, 0]);
});

test("once a period has been seen, two lost readings in a row are within the limit", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1e6 }), fc.nat(20), fc.boolean(), (period, more, link) => {
      const limit = limitAfter(link ? frame(WARM) : advert("41"), Array(2 + more).fill(period));
      expect(limit).toBeGreaterThanOrEqual(3 * period);
      expect(limit).toBeLessThanOrEqual(Math.max(15 * MINUTE, 6 * period));
    }),
  );
});

/** Gateways around a broker that delivers in order, but only when told to. */
function building() {
  const retained = new Map();
  const gateways = new Map();
  const queue = [];
  const history = [];
  function deliver() {
    for (let count = 0; queue.length; count++) {
      if (count > 200) throw new Error("the gateways never settle");
      const { topic, payload } = queue.shift();
      retained.set(topic, payload);
      if (topic.endsWith("/availability")) history.push(payload);
      else for (const gateway of gateways.values()) gateway.receive(topic, payload);
    }
  }
  const available = (gateway) =>
    gateway.configFor("aabb").availability.every(({ topic }) => retained.get(topic) === "online");
  return {
    history,
    running: (name) => gateways.has(name),
    start(name, gateway = name) {
      deliver();
      const tracker = trackAvailability({ gateway, send: (message) => queue.push(message), onWatcher() {} });
      gateways.set(name, tracker);
      for (const [topic, payload] of retained) if (!topic.endsWith("/availability")) tracker.receive(topic, payload);
      queue.push(gatewayStatus(gateway, true));
      deliver();
      tracker.resume();
    },
    kill: (name, gateway = name) => gateways.delete(name) && queue.push(gatewayStatus(gateway, false)),
    hear: (name, result = advert("41")) => gateways.get(name)?.hear(result, Date.now()),
    pass(minutes, each = () => undefined) {
      for (let minute = 0; minute < minutes; minute++) {
        deliver();
        vi.setSystemTime(Date.now() + 60_000);
        each();
        gateways.forEach((gateway) => gateway.sweep());
      }
    },
    /** By the config that each running gateway would publish. */
    verdicts: () => (deliver(), [...new Set([...gateways.values()].map(available))]),
  };
}

test("repeats keep a board alive, silence ends it, and a reading brings it back", () => {
  const { start, hear, pass, verdicts } = building();
  start("a");
  hear("a");
  pass(120, () => hear("a", advert("41", "duplicate")));
  pass(14);
  expect(verdicts()).toEqual([true]);
  pass(3);
  expect(verdicts()).toEqual([false]);
  hear("a");
  expect(verdicts()).toEqual([true]);
});

test.for([
  ["41", false],
  ["45", true],
])("a board with info byte %s that falls silent while its gateway restarts is available: %s", ([info, available]) => {
  const { start, kill, hear, pass, verdicts } = building();
  start("a");
  hear("a", advert(info));
  kill("a");
  start("a");
  expect(verdicts()).toEqual([true]);
  pass(17);
  expect(verdicts()).toEqual([available]);
  kill("a");
  start("a");
  expect(verdicts()).toEqual([available]);
});

test.for(["b", "a"])("a board that only a second gateway, named %s, still hears never shows as dead", (name) => {
  const { start, hear, pass, verdicts, history } = building();
  start("a");
  hear("a");
  start("second", name);
  pass(60, () => hear("second"));
  expect(verdicts()).toEqual([true]);
  expect(history).not.toContain("offline");
});

test("whatever gateways do, they agree: a board that one hears is available, and a silent one is not", () => {
  const names = fc.constantFrom("a", "b", "c");
  const steps = fc.array(fc.tuple(fc.constantFrom("toggle", "hear", "hear", "pass"), names), { size: "medium" });
  fc.assert(
    fc.property(steps, names, (steps, last) => {
      const { start, kill, running, hear, pass, verdicts } = building();
      for (const name of "abc") start(name);
      for (const [step, name] of steps) {
        if (step === "toggle") (running(name) ? kill : start)(name);
        else if (step === "hear") hear(name);
        else pass(9);
      }
      if (!running(last)) start(last);
      hear(last);
      expect(verdicts()).toEqual([true]);
      for (const name of "abc") if (name !== last) kill(name);
      expect(verdicts()).toEqual([true]);
      vi.setSystemTime(Date.now() + 24 * HOUR * 1000);
      pass(3);
      expect(verdicts()).toEqual([false]);
    }),
    { numRuns: 40 },
  );
});
