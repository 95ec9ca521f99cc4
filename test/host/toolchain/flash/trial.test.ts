// The trial that comes before the lock: the same apps in the simulator and in real Espruino.
import { describe, expect, test, vi } from "vitest";
import { runSteps } from "../../../../host/toolchain/flash/console.js";
import { attachEspruino } from "../../../../host/toolchain/flash/espruino.js";
import { install } from "../../../../host/toolchain/flash/install.js";
import { createReceiver } from "../../../../host/index.js";
import { currentKeys } from "../../../../host/keys/device.js";
import { hex, M } from "../../../support/bytes.js";
import { buildApp } from "../../../support/firmware.js";
import { realFlashing, realBench, terminalOf } from "./benches.js";
import { attachSimulated, blankBoard, counterOf, createDesk, filesOn, opens, reboot, storage } from "./desk.js";
import { describeWith, firstOrAll, SLOW, testWith } from "../../../support/needs.js";

/** So an app's own code starts on line 2. */
const IMPORTS = 'import { bthome, dispersal, encodeReadings, startBeacon, startLink } from "sensorseal/firmware";\n';
const READ = "read: () => [bthome.temperature(21.5)]";
const SENT = "temperature 21.5 °C";
const LATER = (value) => `new Promise((keep, refuse) => setTimeout(() => ${value}, 2600))`;

/** What each app is seen to send. */
const WORKING = {
  "a beacon": [`startBeacon({ ${READ} });`, SENT],
  "a link": [`startLink({ ${READ} });`, SENT],
  "a link whose queue fills, since nothing acknowledges it": [`startLink({ seconds: 0.05, ${READ} });`, SENT],
  "a link with a stream of its own": [`startLink({ ${READ}, stream: { write() {}, onData() {} } });`, SENT],
  "a link that sends bytes": ["startLink({}).send(new Uint8Array([1, 2, 0x7e]));", "data 01027e"],
  "a message in shares": [
    "startBeacon({ read: () => [1, 2, 3, 4, 5, 6].map((n) => bthome.temperature(n)) }, dispersal());",
    /^temperature_1 1 °C, .*temperature_6 6 °C$/,
  ],
  "a promise": [`startBeacon({ read: () => ${LATER("keep([bthome.temperature(21.5)])")} });`, SENT],
  "an empty list, and then a reading": [
    "let calls = 0; startBeacon({ seconds: 2.6, read: () => (calls++ ? [bthome.temperature(21.5)] : []) });",
    SENT,
  ],
  "events alone": ["const beacon = startBeacon({}); global.tell = () => beacon.send([bthome.count(1)]);", undefined],
  "init listeners, and then onInit": [
    `let t = 20; E.on("init", () => (t += 1)); E.on("init", () => (t += 0.5));
    global.onInit = () => startBeacon({ read: () => [bthome.temperature(t)] });`,
    SENT,
  ],
  "an app that clears every timer, and logs": [`clearInterval(); console.log("up"); startBeacon({ ${READ} });`, SENT],
  "an app that takes the console itself": [`E.setConsole(null, { force: true }); startBeacon({ ${READ} });`, SENT],
};

/** What is said of each. */
const FAILING = {
  "a throw in read": [
    `const sensor: any = {};\nstartBeacon({ read: () => [\nbthome.temperature(sensor.latest.temperature)] });`,
    /trial: \w*Error: .*temperature.*\n {4}at .*app\.ts:4\n/,
  ],
  "a throw before the start": [`\nglobal.sensor.connect();\nstartBeacon({ ${READ} });`, /Error: .*\n.*app\.ts:3\n/],
  "a throw in a timer, after a good reading": [
    `startBeacon({ ${READ} });\nsetTimeout(() => {\nthrow new Error("the bus is stuck");\n}, 100);`,
    /Error: the bus is stuck\n.*app\.ts:4\n/,
  ],
  "a throw in onInit": [`startBeacon({ ${READ} });\nglobal.onInit = () => { throw "no bus"; };`, /trial: no bus\n/],
  "a reading out of range": [
    "startLink({ read: () => [\nbthome.temperature(global.missing)] });",
    /Error: range \(a reading is out of range or not a number\)\n.*app\.ts:3\n/,
  ],
  "a stream that throws": [
    `startLink({ ${READ}, stream: { onData() {}, write() {\nthrow new Error("no modem"); } } });`,
    /Error: no modem\n.*app\.ts:3\n/,
  ],
  "a fault in one string, as older signed firmware logs it": [
    'startBeacon({}); console.log("sensorseal: " + new Error("self-test"));',
    /trial: Error: self-test \(its AES gave a wrong answer/,
  ],
  "a rejection": [`startBeacon({ read: () => ${LATER('refuse(new Error("bad CRC"))')} });`, /Error: bad CRC/],
  "a promise that is never kept": [
    "startBeacon({ read: () => new Promise((keep) => (global.keep = keep)) });",
    /waiting for a promise/,
  ],
  "text that would steer the terminal": [
    `startBeacon({ read() { throw new Error("\\x1b[2J\\r\\nFlashed\\x9b"); } });`,
    /Error: \\u\{1b\}\[2J\\u\{d\}\\u\{a\}Flashed\\u\{9b\}\n/,
  ],
  ...Object.fromEntries(
    ["key", "btoa(key)", "JSON.stringify(key)", "E.toUint8Array(key).join()"].map((form) => [
      `an error that holds ${form}`,
      [
        `const key = require("Storage").read("ss.key");\nstartBeacon({ read() { throw new Error(${form}); } });`,
        /trial: an error \(not shown, since it holds part of a key\)\n.*app\.ts:3\n/,
      ],
    ]),
  ),
};

const built = new Map();

function build(source, options) {
  const id = JSON.stringify([source, options]);
  if (!built.has(id)) built.set(id, buildApp(IMPORTS + source, options));
  return built.get(id);
}

async function tryOn(attached, firmware, { trialSeconds = 4, desk, ...more } = {}) {
  desk ??= await createDesk("kitchen");
  const job = {
    keyring: desk.keyring,
    name: "kitchen",
    trialSeconds,
    createReceiver,
    onStage() {},
    onNewKey() {},
    ...more,
  };
  let proof;
  await install(attached, { ...job, firmwareFor: async () => firmware, onProof: (given) => (proof = given) });
  return proof;
}

const ask = async ({ terminal }, code) => (await runSteps(terminal, [{ what: "tell", code: `ssSay(${code})` }]))[0];
const matching = (expected) => (expected instanceof RegExp ? expect.stringMatching(expected) : expected);

/** One build serves both: the Linux build has a Puck.js's built-in AES. */
const PUCK = { backend: "builtin" };
const simulated = async () => attachSimulated(blankBoard());
const inReal = async (engine, more) => attachEspruino(terminalOf(await realBench(engine, more)));

describe("a link on native code, in the simulator", () => {
  const names = ["a link with a stream of its own", "a link that sends bytes"];
  test.for(firstOrAll(names))("%s is seen to send", async (name) => {
    const [source, content] = WORKING[name];
    expect((await tryOn(await simulated(), await build(source, { backend: "thumb" }))).content).toBe(content);
  });
});

describe.for([
  ["the simulator", simulated],
  [
    "real Espruino",
    () => inReal("espruino", "var Bluetooth={write:function(){},on:function(){}}"),
    realFlashing("espruino"),
  ],
])("in %s", ([, attach, needs]) => {
  testWith(needs).for(firstOrAll(Object.entries(WORKING), 2))("%s passes", async ([, [source, content]]) => {
    expect((await tryOn(await attach(), await build(source, PUCK))).content).toEqual(matching(content));
  });

  testWith(needs).for(firstOrAll(Object.entries(FAILING), 2))(
    "%s fails, and is stopped",
    async ([, [source, message]]) => {
      const board = await attach();
      await expect(tryOn(board, await build(source, PUCK))).rejects.toThrow(message);
      expect(await ask(board, "typeof ssTry")).toBe("undefined");
    },
  );
});

describe("in the simulator", () => {
  const beacon = () => build(WORKING["a beacon"][0], PUCK);

  test("the console stays open and nothing goes on air, and the nonce that was spent is not used again", async () => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    let during;
    const onProof = () => (during = [board.consoleOpen, board.ble.connect(), board.aired.length]);
    const onStage = (stage) => stage.startsWith("Starting") && board.ble.disconnect();
    await desk.flash(board, await beacon(), { trialSeconds: 4, onProof, onStage });
    expect([during, board.consoleOpen]).toEqual([[true, true, 0], false]);
    expect([board.aired.map(counterOf), opens(board, board.aired[0], desk.entry().secret)]).toEqual([[1124], true]);
    expect(storage(board, 'read(".bootcde")')).toBe((await beacon()).code);
  });

  test.for(
    firstOrAll([
      ["in a file", 1, true],
      ["typed, where a file would not fit", 30_000, false],
    ]),
  )("the watch is %s, and is gone at the end", async ([, taken, stored]) => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    storage(board, `write("log", "x", 0, ${taken})`);
    let during;
    const onProof = ({ content }) => (during = [content, filesOn(board).includes("ss.watch")]);
    await desk.flash(board, await beacon(), { trialSeconds: 4, onProof });
    expect([during, filesOn(board).join()]).toEqual([[SENT, stored], ".bootcde,0000.ssc,log,ss.key,ss.owner"]);
  });

  test("a link does not write to the connection that the console uses", async () => {
    const board = blankBoard();
    const heard = [];
    board.ble.connect();
    board.ble.onData((bytes) => heard.push(...bytes));
    const onStage = (stage) => stage.startsWith("Starting") && expect(heard).toEqual([]);
    const proof = await tryOn(attachSimulated(board), await build(WORKING["a link"][0], PUCK), { onStage });
    expect(proof.content).toBe(SENT);
  });

  test("a mended app goes on with the key and counter that the failed one was given", async () => {
    const [desk, board] = [await createDesk("kitchen"), blankBoard()];
    const failing = await build(FAILING["a throw in a timer, after a good reading"][0], PUCK);
    await expect(desk.flash(board, failing, { trialSeconds: 4 })).rejects.toThrow("Its console is open");
    expect((await desk.flash(board, await beacon(), { trialSeconds: 4 })).keptCounter).toBe(1124);
    expect([board.aired.map(counterOf), desk.newKeys]).toEqual([[2148], 0]);
  });

  testWith(SLOW)("the app is given up at the limit, and one with nothing to do well before it", async () => {
    const seconds = async (source) =>
      (await tryOn(await simulated(), await build(source, PUCK), { trialSeconds: 30 })).seconds;
    expect(await seconds("startBeacon({}); setInterval(() => {}, 100);")).toBe(30);
    expect(await seconds(WORKING["events alone"][0])).toBe(2);
  });

  test("a key that is sent as a message is not shown", async () => {
    const desk = await createDesk("kitchen");
    const source = 'startLink({}).send(E.toUint8Array(require("Storage").read("ss.link", 0, 40)));';
    const { content } = await tryOn(await simulated(), await build(source, PUCK), { desk });
    expect(content).toMatch(/not shown/);
    expect(content).not.toContain(hex(currentKeys(desk.entry()).uplinkKey));
  });

  test("an advert that the receiver would refuse fails", async () => {
    const source = `NRF.getAddress = () => "c0:00:00:00:ff:ff"; startBeacon({ ${READ} });`;
    await expect(tryOn(await simulated(), await build(source, PUCK))).rejects.toThrow(/receiver refuses.*tag/);
  });
});

describe("on a simulated Kaluma board", () => {
  const KALUMA = { board: "KALUMA_PICO" };

  test.for(firstOrAll(["a link", "a link with a stream of its own"]))("%s passes, and then boots", async (name) => {
    const [board, firmware] = [blankBoard("KALUMA_PICO"), await build(WORKING[name][0], KALUMA)];
    const attached = attachSimulated(board);
    expect((await tryOn(attached, firmware)).content).toBe(SENT);
    expect(await attached.terminal.type([".flash -r"], /$/)).toContain(`;${firmware.code}\r`);
    expect(board.evaluate('require("fs").exists("/ss.mark")')).toBe(false);
  });

  test.for(
    firstOrAll([
      ["a reading out of range", ...FAILING["a reading out of range"]],
      ["a timer", ...FAILING["a throw in a timer, after a good reading"]],
      ["the top level", ...FAILING["a throw before the start"]],
    ]),
  )("a fault in %s is traced to its line, and the program does not boot", async ([, source, message]) => {
    const board = blankBoard("KALUMA_PICO");
    const firmware = await build(source.replace("startBeacon", "startLink"), KALUMA);
    await expect(tryOn(attachSimulated(board), firmware)).rejects.toThrow(message);
    board.log.length = 0;
    const written = board.storage().written;
    reboot(board);
    expect([board.log, board.storage().written]).toEqual([[], written]);
  });
});

describeWith(realFlashing("espruino"))("in real Espruino", () => {
  test.for(["a failure", "a power cut in the trial"])("after %s, a boot does not run the program", async (harm) => {
    const bench = await realBench("espruino", "var locked=0;E.setConsole=function(){locked=1}");
    const desk = await createDesk("kitchen");
    const board = attachEspruino(terminalOf(bench));
    async function type(lines, end, reset) {
      if (!lines.at(-1).includes("eval(")) return board.terminal.type(lines, end, reset);
      const transcript = await board.terminal.type(lines, /"packet"/, reset);
      await bench.reboot();
      return transcript;
    }
    const [source] = harm === "a failure" ? FAILING["a throw in read"] : WORKING["a beacon"];
    const harmed = harm === "a failure" ? board : attachEspruino({ type });
    await expect(tryOn(harmed, await build(source, PUCK), { desk })).rejects.toThrow("failed its trial");
    await bench.reboot();
    expect([await ask(board, "locked"), bench.adverts()]).toEqual([0, []]);

    await tryOn(board, await build(WORKING["a beacon"][0], PUCK), { desk });
    await vi.waitUntil(() => bench.adverts().length, { timeout: 60_000 });
    const advert = Buffer.from(bench.adverts()[0], "hex");
    expect([await ask(board, "locked"), opens({ address: M }, advert, desk.entry().secret)]).toEqual([1, true]);
    expect(counterOf(advert)).toBeGreaterThan(1123);
  });

  test("a link on the console's own port leaves the console alone", async () => {
    const stream = "{ write: (bytes) => USB.write(bytes), onData: (take) => USB.on('data', take) }";
    const board = await inReal("espruino");
    let heard = "";
    const type = async (...values) => {
      const transcript = await board.terminal.type(...values);
      if (values[0].at(-1).includes("eval(")) heard = transcript;
      return transcript;
    };
    const firmware = await build(`startLink({ ${READ}, stream: ${stream} });`, { ...PUCK, transport: "uart" });
    expect((await tryOn(attachEspruino({ type }), firmware)).content).toBe(SENT);
    expect(heard).toMatch(/^[^~]+$/);
  });
});

describeWith(realFlashing("espruino-arm"))(
  "in a Puck.js's memory, in real Espruino on ARM",
  { timeout: 400_000 },
  () => {
    const arm = () => inReal("espruino-arm", "var Bluetooth={write:function(){},on:function(){}}");

    test.for(["a beacon", "a link"])("%s passes on the Thumb back end", async (name) => {
      expect((await tryOn(await arm(), await build(WORKING[name][0]))).content).toBe(SENT);
    });

    test("the app has all but 300 of the variables that it will have after a boot", async () => {
      const bench = await realBench("espruino-arm");
      const [desk, read] = [await createDesk("kitchen"), "read: () => [bthome.count(process.memory().usage)]"];
      const firmware = await build(`startBeacon({ ${read} });`);
      const { content } = await tryOn(attachEspruino(terminalOf(bench)), firmware, { desk });
      await vi.waitUntil(() => bench.adverts().length, { timeout: 60_000 });
      const [booted] = createReceiver({ devices: [desk.entry()] }).receive(bench.adverts()[0], M).readings;
      expect(/\d+$/.exec(content)[0] - booted.value).toBeLessThan(300);
    });

    test("an app that runs out of memory fails", async () => {
      const source = `startBeacon({ read() { for (global.all = []; ; ) all.push("reading " + all.length); } });`;
      await expect(tryOn(await arm(), await build(source))).rejects.toThrow("it ran out of memory");
    });
  },
);
