// Events and the radio's options, by what the simulated radio was left repeating, and for how long.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createReceiver } from "../../host/index.js";
import { hex, K, M } from "../support/bytes.js";
import { beaconBoard, buildApp } from "../support/firmware.js";
import { rounds, SLOW, testWith } from "../support/needs.js";
import { openAdvert } from "../support/oracle.js";
import { scan } from "../support/scanner.js";

const IMPORTS = `import { bthome, dispersal, startBeacon } from "sensorseal/firmware";`;
const app = (body, options) => buildApp(`${IMPORTS}${body}`, options);

/** Takes its options from the test, and lets it send. */
const openApp = (more = "") =>
  app(`const beacon = startBeacon(global.options${more}); global.send = beacon.send;
    global.press = (event) => beacon.send([bthome.button(event || "press")]);`);
const firmware = await openApp();
const READING = { seconds: 60, read: () => [[1, 50]] };

function meaning(advert) {
  if (advert[4] === 0x16) return openAdvert(advert).objects;
  return advert[4] === 0xff ? "share" : Buffer.from(advert.subarray(5)).toString() || "nothing";
}

/** `aired` gives each advert that stayed on air for any time, with its interval and how long it lasted. */
function start(options = {}, built = firmware) {
  const changes = [];
  const probe_ = ({ bluetooth }) => (bluetooth.onAir = () => changes.push({ ...bluetooth.air, at: board.clock.now }));
  const { board, faults } = beaconBoard(built, { globals: { options }, probe_ });
  board.powerOn();
  const aired = () =>
    changes
      .map((change, at) => ({ ...change, lasts: (changes[at + 1]?.at ?? board.clock.now) - change.at }))
      .filter(({ lasts }) => lasts)
      .map((change) => ({ ...change, means: meaning(change.advert) }));
  const after = (milliseconds) => (board.clock.advance(milliseconds), aired());
  const run = (code) => board.evaluate(code);
  return { board, faults, run, after, meanings: (milliseconds) => after(milliseconds).map(({ means }) => means) };
}

const statuses = (aired, receiver = createReceiver({ key: K, address: M })) =>
  new Set(aired.filter(({ advert }) => advert[4] === 0x16).map(({ advert }) => receiver.receive(advert).status));

describe("an event", () => {
  test("is missed by a default scanner at most once in 200, as is a second press right behind it", () => {
    const { run, after } = start({ ...READING, seconds: 1 });
    run("press()");
    after(200);
    run("press('long_press')");
    const events = after(20_000).filter(({ means }) => means.startsWith("3a"));
    expect(events.map(({ means, on }) => [means, on])).toEqual([
      ["3a01", true],
      ["3a04", true],
    ]);
    for (const event of events) {
      expect(scan(event).missed).toBeLessThanOrEqual(0.005);
      expect(scan(event).median).toBeLessThan(1000);
      expect(event.lasts).toBeLessThan(3000);
    }
  });

  test("then leaves the air, which a beacon with no readings hardly uses", () => {
    const { run, after } = start();
    after(1000);
    run("press()");
    expect(after(60_000).map(({ means, interval }) => [means, interval > 10_000])).toEqual([
      ["nothing", true],
      ["3a01", false],
      ["nothing", true],
    ]);
  });

  test("gives way to the last readings, under a new counter and at their own interval", () => {
    const { run, after } = start({ ...READING, interval: 2000 });
    after(1000);
    run("press()");
    const aired = after(30_000);
    expect(aired.map(({ means }) => means)).toEqual(["0132", "3a01", "0132"]);
    expect([aired[2].interval, statuses(aired)]).toEqual([2000, new Set(["ok"])]);
  });

  test("leaves behind the readings that came with it, and an idle button is no event", () => {
    const { run, meanings } = start();
    run("send([[0x3a, 0], [1, 9]]), send([[0x3a, 0], [1, 8]])");
    expect(meanings(1000)).toEqual(["01083a00"]);
    run("send([[0x3a, 0], [0x3c, 1, 3], [1, 7]])");
    expect(meanings(9000).slice(1)).toEqual(["01073a003c0103", "0107"]);
  });

  test("is refused when eight wait, and the fault follows them", () => {
    const { run, meanings } = start(READING);
    run("for (var i = 0; i < 9; i++) setTimeout(press, 0)");
    expect(meanings(50_000)).toEqual([...Array(8).fill("3a01"), "sensorseal: queue-full"]);
  });

  test("brings back no reading from before a fault", () => {
    const answers = [[[1, 50]], [Array(16).fill(1)]];
    const { run, meanings } = start({ read: () => answers.shift() });
    meanings(61_000);
    run("press()");
    expect(meanings(9000)).toEqual(["0132", "sensorseal: size+1", "3a01", "nothing"]);
  });

  test("still ends, at the next send, if the app clears every timer", () => {
    const { run, meanings } = start();
    run("press(), clearTimeout(), press('hold_press')");
    expect(meanings(9000)).toEqual(["3a01", "3a80", "nothing"]);
  });

  test("whenever events and readings come, each event has its whole burst, in order, and counters only rise", () => {
    const turns = fc.array(fc.tuple(fc.boolean(), fc.nat(3000)), { minLength: 4, maxLength: 14 });
    const property = fc.property(turns, (list) => {
      const { run, after } = start();
      const events = [];
      let last = "nothing";
      list.forEach(([isEvent, wait], at) => {
        const object = isEvent ? [0x3c, 1, at] : [1, at];
        const code = `try { send([[${object}]]), "" } catch (error) { error.message }`;
        if (run(code)) return expect([isEvent, run(code)]).toEqual([true, "queue-full"]);
        if (isEvent) events.push(hex(object));
        else last = hex(object);
        after(wait);
      });
      const aired = after(30_000);
      const bursts = aired.filter(({ means }) => means.startsWith("3c"));
      expect(bursts.map(({ means, lasts }) => [means, lasts])).toEqual(events.map((event) => [event, 2400]));
      expect([aired.at(-1).means, statuses(aired)]).toEqual([last, new Set(["ok"])]);
    });
    fc.assert(property, { numRuns: rounds(4, 60) });
  });

  testWith(SLOW)("waits for the shares before it, and the shares after it keep their pace", async () => {
    const { run, after } = start({ interval: 500 }, await openApp(", dispersal({ spare: 0 })"));
    run("var long = [[0x54, 18].concat(Array(18).fill(1))]; send(long), press(), send(long), press()");
    const aired = after(60_000).filter(({ lasts }) => lasts > 1);
    expect(aired.map(({ means }) => means).join(" ")).toBe("share share 3a01 share share 3a01 nothing");
    expect(aired.filter(({ means }) => means === "share").map(({ interval, lasts }) => [interval, lasts])).toEqual(
      Array(4).fill([500, 600]),
    );
    expect(scan(aired[2]).missed).toBeLessThanOrEqual(0.005);
  });
});

describe("the options", () => {
  test("by default a scanner hears a reading within 8 seconds as a rule, and nearly always before the next", () => {
    const [reading] = start(READING).after(61_000);
    const { missed, median, slow } = scan(reading);
    expect([reading.power, missed < 0.001, median < 8000, slow < 18_000]).toEqual([0, true, true, true]);
  });

  test("reach the radio", () => {
    const [reading] = start({ ...READING, interval: 100, txPower: -8 }).after(1000);
    expect(reading).toMatchObject({ on: true, interval: 100, power: -8, means: "0132" });
  });

  test.for([
    [{ interval: 99 }, "interval"],
    [{ interval: 10_241 }, "interval"],
    [{ interval: "soon" }, "interval"],
    [{ txPower: 8 }, "tx-power"],
    [{ txPower: "4" }, "tx-power"],
  ])("%o is refused at boot, and the board stays closed", ([options, code]) => {
    const { board, meanings } = start({ ...READING, ...options });
    expect([meanings(1000), board.log[0], board.ble.connect()]).toEqual([
      ["sensorseal: app"],
      `sensorseal: Error: ${code}`,
      false,
    ]);
  });

  test("a wrong constant is refused by the build, with its line", async () => {
    await expect(app("\nstartBeacon({ interval: 20 });")).rejects.toThrow(/app.ts:2: interval is 20, .* from 100 to/);
  });

  testWith(SLOW)("the build knows each board's powers, and follows a name", async () => {
    const source = "const LOUD = 8; const options = { txPower: LOUD }; startBeacon(options);";
    await expect(app(source)).rejects.toThrow(/txPower is 8, but Puck.js has -40, .*, 4 dBm/);
    await expect(app("startBeacon({ txPower: -5 });")).rejects.toThrow(/txPower is -5/);
    const { board, after } = start({}, await app(source, { board: "BANGLEJS2" }));
    expect([after(1000)[0].power, board.log]).toEqual([8, []]);
  });

  testWith(SLOW).for([
    ["startBeacon({ read: () => [bthome.door(true)] }).send([bthome.battery(1)]);", []],
    ["const options = { seconds: 5 }; startBeacon(options);", []],
    ["startBeacon({ interval: 2000 });", ["interval"]],
    ["startBeacon({ txPower: 4 });", ["power"]],
    ["const options = {}; options.txPower = 4; startBeacon(options);", ["interval", "power"]],
    ["startBeacon({ read: () => [bthome.dimmer('none', 0)] });", ["events"]],
  ])("%s pays for %o alone", async ([source, expected]) => {
    const { code } = await app(source);
    const marks = { interval: '"interval"', power: "setTxPower", events: '"queue-full"' };
    expect(Object.keys(marks).filter((name) => code.includes(marks[name]))).toEqual(expected);
  });
});
