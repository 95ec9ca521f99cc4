// Sensors that answer later, and errors that nothing catches: in the simulator, and in the real interpreter.
import { describe, expect, test } from "vitest";
import { createBoard } from "../../sim/index.js";
import { createReceiver, provision } from "../../host/index.js";
import { stuff } from "../../src/transport/link/framing.js";
import { bytes, K } from "../support/bytes.js";
import { realBoard, STAND_INS } from "../support/espruino.js";
import { beaconBoard, buildApp, KEYS } from "../support/firmware.js";
import { openAdvert } from "../support/oracle.js";
import { firstOrAll, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

const IMPORTS = 'import { bthome, startBeacon, startLink } from "sensorseal/firmware";';

/** Each answer of `read`, with what must come of it: a count, a fault, or nothing. */
const ANSWERS = [
  ["Promise.resolve(one(1))", 1],
  ["new Promise((ok) => setTimeout(() => ok(one(2)), 5))", 2],
  ["[]"],
  ["Promise.resolve([])"],
  ['Promise.reject(Error("secret"))', "app"],
  ["Promise.resolve(-1).then(one)", "range"],
  ["Promise.resolve()", "app"],
  ["undefined", "app"],
  ["bthome.countU8(1)", "app"],
  ["new Promise((ok) => (late = ok))", "no-answer"],
  ["(late(one(99)), one(3))", 3],
  ["one(4)", 4],
];
const EXPECTED = ANSWERS.flatMap(([, result]) => result ?? []);
const answering = (start, seconds) => `${IMPORTS} let late; const one = (count) => [bthome.countU8(count)];
  const answers = [${ANSWERS.map(([code]) => `() => ${code}`)}];
  ${start}({ seconds: ${seconds}, read: () => (answers.length ? answers.shift()() : []) });`;

const START = "const beacon = startBeacon({});";
const UNCAUGHT = [
  ["before the beacon starts", `missing(); ${START}`, "app"],
  ["after it", `${START} missing();`, "app"],
  ["in onInit", `${START} global.onInit = () => missing();`, "app"],
  ["in a timer", `${START} setTimeout(() => beacon.send([bthome.battery(NaN)]), 5);`, "range"],
  ["in a promise", `${START} Promise.resolve().then(() => missing());`, "app"],
  ["that is no Error", `${START} setTimeout(() => { throw "secret"; }, 5);`, "app"],
];

/** The count in an advert, or the code of its fault. */
const meaning = (advert) =>
  advert[4] === 0x16 ? bytes(openAdvert(advert).objects)[1] : Buffer.from(advert).toString("latin1", 17);

describe.for([
  [
    "the simulator",
    undefined,
    (firmware, milliseconds) => {
      const { board } = beaconBoard(firmware);
      const heard = [];
      board.onAdvert((advert) => advert.length > 3 && heard.push(meaning(advert)));
      board.powerOn();
      board.clock.advance(milliseconds);
      return [heard, board.ble.connect(), board.consoleOpen];
    },
  ],
  [
    "real Espruino",
    real("espruino", "aes"),
    async (firmware, milliseconds) => {
      const standIns = `${STAND_INS}var sent=[],open=true;function onAdvert(a,o){sent.push(hex(a));open=o.connectable}`;
      const { boot } = await realBoard("espruino", firmware, provision(firmware, KEYS), standIns);
      // Counted in turns of the timer loop, so that a busy machine cannot end it early.
      const wait = `var turns=${milliseconds / 50};(function wait(){turns--?setTimeout(wait,50):end()})()`;
      const [sent, ...open] = await boot(`function end(){report([sent,open,!!E.getConsole()]);quit()}${wait}`);
      return [sent.map((advert) => meaning(bytes(advert))), ...open];
    },
  ],
])("a beacon in %s", ([, needs, run]) => {
  testWith(needs)("sends what `read` promises, skips an empty list, and reports the rest", async () => {
    const firmware = await buildApp(answering("startBeacon", 0.2), { backend: "builtin" });
    expect(await run(firmware, 3000)).toEqual([EXPECTED, false, false]);
  });

  testWith(needs).for(firstOrAll(UNCAUGHT))("reports an error %s, and stays shut", async ([, body, code]) => {
    expect(await run(await buildApp(IMPORTS + body, { backend: "builtin" }), 100)).toEqual([[code], false, false]);
  });
});

describe.for(firstOrAll(["PUCKJS", "KALUMA_PICO"]))("a link on %s, in the simulator", (name) => {
  async function start(source) {
    const firmware = await buildApp(source, { board: name, transport: "uart" });
    const board = createBoard({ firmware, files: provision(firmware, KEYS) });
    const faults = [];
    const frames = [];
    board.uart.onData((wire) => {
      const [, code] = /^sensorseal: (.*)\n$/.exec(Buffer.from(wire).toString("latin1")) ?? [];
      if (code) faults.push(code);
      else frames.push(wire);
    });
    board.powerOn();
    return { board, faults, frames };
  }

  test("sends what `read` promises, and reports the rest", async () => {
    const { board, faults, frames } = await start(answering("startLink", 1));
    board.clock.advance(20_000);
    expect(faults).toEqual(EXPECTED.filter((result) => typeof result === "string"));
    expect(createReceiver({ key: K }).receive(frames[0]).readings).toMatchObject([{ value: 1 }]);
  });

  test("an error before the link starts is said every 10 seconds", async () => {
    const { board, faults } = await start(`${IMPORTS} missing(); startLink({});`);
    board.clock.advance(30_000);
    expect(faults).toEqual(Array(4).fill("app"));
  });

  test("errors in a timer are said as they come, and the last until the host has been heard", async () => {
    const { board, faults } = await start(
      `${IMPORTS} startLink({}); for (const delay of [1, 2, 3]) setTimeout(() => missing(), delay);`,
    );
    board.clock.advance(15_000);
    expect(faults.length).toBe(4);
    board.uart.write(stuff(bytes("400102030405060708")));
    board.clock.advance(60_000);
    expect(faults).toEqual(Array(5).fill("app"));
  });
});
