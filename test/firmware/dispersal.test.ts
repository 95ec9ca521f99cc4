import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { createClock } from "../../sim/index.js";
import { buildFirmware, provision } from "../../host/index.js";
import { createSchedule } from "../../src/transport/dispersal/schedule.js";
import { hex, K, M } from "../support/bytes.js";
import { cli } from "../support/cli.js";
import { MANUAL_TIMERS, realBoard, STAND_INS } from "../support/espruino.js";
import { beaconBoard, buildApp, KEYS } from "../support/firmware.js";
import { sealBthome } from "../support/oracle.js";
import { scratch } from "../support/scratch.js";
import { advertOf, rawObjects, sharesOf, valueOf } from "../support/shares.js";
import { firstOrAll, SLOW, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

/** The bytes that dispersal may add to a Puck.js app. */
const BUDGET = 2300;

const IMPORTS = `import { dispersal, startBeacon } from "sensorseal/firmware";`;
const objectsCode = (length) => `[[${[...Buffer.from(rawObjects(length), "hex")]}]]`;
const TIMED_APP = `${IMPORTS} startBeacon({ seconds: 30, read: () => ${objectsCode(37)} }, dispersal());`;
const EVENT_APP = `${IMPORTS} declare const app; app.beacon = startBeacon({}, dispersal(app.options));`;
const eventFirmware = await buildApp(EVENT_APP);

function start(firmware, { options, ...rest } = {}) {
  const { board } = beaconBoard(firmware, { globals: { app: { options } }, ...rest });
  const heard = [];
  board.onAdvert((advert) => advert.length > 3 && heard.push({ advert: hex(advert), time: board.clock.now }));
  board.powerOn();
  return {
    board,
    heard,
    send: (length) => board.evaluate(`app.beacon.send(${objectsCode(length)})`),
    run: () => (board.clock.advance(29_000), heard.map(({ advert }) => advert)),
  };
}
const advertsOf = (length, counter, count) => sharesOf(rawObjects(length), counter, { count }).map(advertOf);
const faultAdvert = (code) => `020106${hex([13 + code.length, 9])}${hex(Buffer.from(`sensorseal: ${code}`))}`;

test("the ready beacon holds nothing of dispersal, and an app that uses it is within budget", async () => {
  expect((await buildFirmware({ board: "PUCKJS" })).code).not.toMatch(/"spare"/);
  expect(eventFirmware.code).toMatch(/"spare"/);
  const without = await buildApp(EVENT_APP.replace(", dispersal(app.options)", ""));
  expect(eventFirmware.size - without.size).toBeLessThanOrEqual(BUDGET);
});

test.for(
  firstOrAll([
    ["PUCKJS", "thumb"],
    ["PUCKJS", "builtin"],
    ["PUCKJS", "portable"],
    ["BANGLEJS2", "builtin"],
  ]),
)("a simulated %s on the %s back end sends the specified shares", async ([board, backend]) => {
  expect(start(await buildApp(TIMED_APP, { board, backend })).run()).toEqual(advertsOf(37, 100));
});

test("short and long messages go out in order on one counter, each advert for 1.1 s, with no way to connect", () => {
  const { board, heard, send, run } = start(eventFirmware, { options: { spare: 1 } });
  [16, 15, 248].forEach(send);
  const bthome = "0201061b16d2fc" + sealBthome(rawObjects(15), 101, { info: "45" });
  expect(run()).toEqual([...advertsOf(16, 100, 3), bthome, ...advertsOf(248, 102, 17)]);
  expect(new Set(heard.slice(1).map(({ time }, at) => time - heard[at].time))).toEqual(new Set([1100]));
  expect(board.ble.connect()).toBe(false);
});

test("a message that is too long, or a fifth in the queue, is refused and takes no counter", () => {
  const { send, run } = start(eventFirmware, { options: { spare: 0 } });
  expect(() => send(250)).toThrow("size+2");
  [16, 16, 16, 16].forEach(send);
  expect(() => send(16)).toThrow("queue-full");
  run();
  send(16);
  expect(run()).toEqual([100, 101, 102, 103, 104].flatMap((counter) => advertsOf(16, counter, 2)));
});

testWith(SLOW)("readings that come too fast are reported between messages, which stay whole", async () => {
  const adverts = start(await buildApp(TIMED_APP.replace("seconds: 30", "seconds: 1"))).run();
  const shares = adverts.filter((advert) => advert !== faultAdvert("queue-full"));
  expect(shares.length).toBeGreaterThan(18);
  expect(shares).toEqual([100, 101, 102, 103, 104].flatMap((c) => advertsOf(37, c)).slice(0, shares.length));
  expect(adverts.indexOf(faultAdvert("queue-full"))).toBe(24);
});

test.for([
  ["no-key", { files: {} }],
  ["app", { options: { spare: 241 } }],
  ["app", { options: { spare: -1 } }],
])("the fault %s goes on air, and the board takes no connection", ([code, setting]) => {
  const { board, run } = start(eventFirmware, setting);
  expect([run(), board.ble.connect()]).toEqual([Array(3).fill(faultAdvert(code)), false]);
  expect(board.log.join()).toMatch(setting.options ? "spare" : code);
});

testWith(SLOW)("the boot check covers the AES that seals shares, where BTHome adverts use another", async () => {
  const firmware = await buildApp(TIMED_APP, { board: "BANGLEJS2", backend: "builtin" });
  expect(start({ ...firmware, code: firmware.code.replace("=99", "=98") }).run()).toEqual(
    Array(3).fill(faultAdvert("self-test")),
  );
});

test("after a power cut inside a message, the next has a new counter", async () => {
  const { board, run } = start(await buildApp(TIMED_APP));
  board.clock.advance(2500);
  board.powerOff();
  board.powerOn();
  expect(run()).toEqual([...advertsOf(37, 100, 2), ...advertsOf(37, 1124)]);
});

test("whenever they come, messages go out whole, in order and spaced, and so does the last fault", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(4), fc.nat(3000)), { size: "medium" }), (events) => {
      const clock = createClock();
      const [aired, times, expected] = [[], [], []];
      const advertise = (advert) => void (aired.push(String(advert)), times.push(clock.now));
      const schedule = createSchedule(
        advertise,
        (task, delay) => clock.after(delay, task),
        (task) => task(),
      );
      events.forEach(([count, wait], id) => {
        clock.advance(wait);
        if (!count) return schedule.add_(Uint8Array.of(id));
        try {
          schedule.checkRoom_();
        } catch {
          return;
        }
        schedule.add_({ count_: count, advert_: (index) => [id, index] });
        for (let index = 0; index < count; index++) expected.push(`${id},${index}`);
      });
      clock.advance(60_000);
      expect(aired.filter((advert) => advert.includes(","))).toEqual(expected);
      expect(Number(aired.findLast((advert) => !advert.includes(",")) ?? -1)).toBe(events.findLastIndex(([n]) => !n));
      expect(times.filter((time, at) => time - times[at - 1] < 1100)).toEqual([]);
    }),
  );
});

for (const [engine, backend] of [
  ["espruino", "portable"],
  ["espruino-arm", "thumb"],
]) {
  testWith(real(engine), backend === "thumb" && real(engine, "native"))(
    `real ${engine} sends a full queue of the longest messages`,
    async () => {
      const firmware = await buildApp(EVENT_APP, { backend });
      const prelude = `${STAND_INS}${MANUAL_TIMERS};
      var app={options:{spare:2}},all=[];function onAdvert(a){all.push(hex(a))}`;
      const { boot } = await realBoard(engine, firmware, provision(firmware, KEYS), prelude);
      const script = `for(var n=0;n<4;n++)app.beacon.send(${objectsCode(248)});while(timers.length)tick();report(all)`;
      expect(await boot(script)).toEqual([100, 101, 102, 103].flatMap((counter) => advertsOf(248, counter, 18)));
    },
  );
}

describe("on the command line", () => {
  test("sim rebuilds an app's messages through loss and power cuts", async () => {
    const cwd = scratch({ "app.ts": TIMED_APP });
    const { code, lines } = await cli("sim app.ts --count 20 --loss 0.3 --power-cuts 2 --json".split(" "), { cwd });
    const accepted = lines.filter(({ status }) => status === "ok").map(({ readings }) => readings[0].value);
    expect([code, accepted]).toEqual([0, Array(20).fill(valueOf(rawObjects(37)))]);
    expect(lines.filter(({ pending }) => pending)).toEqual([]);
  });

  test("decode gives a line for each share, and stores the counter", async () => {
    const cwd = scratch();
    const run = () =>
      cli(["decode", "--key", K, "--address", M, "--state", "state.json", "--json"], {
        cwd,
        input: advertsOf(16, 700).slice(1).join("\n"),
      });
    const { lines } = await run();
    expect(lines.map(({ status, pending }) => pending ?? status)).toEqual([{ have: 1, need: 2 }, "ok", "duplicate"]);
    expect(readFileSync(join(cwd, "state.json"), "utf8")).toContain('"counter":700');
    expect((await run()).lines.map(({ status }) => status)).toEqual(["duplicate", "duplicate", "duplicate"]);
  });
});
