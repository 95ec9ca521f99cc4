// A coin cell at the end of its life boots the board again and again. That must not cost the key.
import { describe, expect, test } from "vitest";
import { setImmediate } from "node:timers/promises";
import { createRandom } from "../../sim/random.js";
import { buildFirmware, createReceiver, provision } from "../../host/index.js";
import { counterFile } from "../../host/toolchain/provision.js";
import { bytes, K, M } from "../support/bytes.js";
import { MANUAL_TIMERS, realBoard, STAND_INS } from "../support/espruino.js";
import { beaconBoard, buildApp, CLIMATE_APP, KEYS } from "../support/firmware.js";
import { openAdvert } from "../support/oracle.js";
import { SLOW, testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

/** A counter file as flashing makes it, with this many of its 252 slots spent. */
function spent(slots) {
  const file = counterFile(100);
  file["0000.ssc"].fill(0, 8, 8 + slots * 4);
  return file;
}

const names = (board) => [...board.evaluate('require("Storage").list(/ssc/)')];
const ready = (transport) => buildFirmware({ board: "PUCKJS", transport, backend: "builtin" });

describe("in the simulator", () => {
  testWith(SLOW).for([
    ["advert", 10_000],
    ["uart", 1000],
  ])("%s: after %i boots, each cut within two seconds, a fresh cell sends again", async ([transport, boots]) => {
    const firmware = await ready(transport);
    const { board } = beaconBoard(firmware);
    const receiver = createReceiver({ key: K, address: M });
    const counters = [];
    function hear(packet) {
      const { status, counter } = receiver.receive(packet);
      expect(["replay", "forged"]).not.toContain(status);
      if (status === "ok") counters.push(counter);
    }
    board.onAdvert(hear);
    board.uart.onData(hear);
    const { used } = board.storage();
    const random = createRandom(7);
    let torn = 0;
    for (let boot = 0; boot < boots; boot++) {
      // A cell that has rested can show any voltage, so that must not be the only guard.
      board.sensors.voltage = 2 + random();
      board.cutPowerAfter(random() < 0.5 ? Math.floor(random() * 4) : Infinity);
      board.powerOn();
      board.clock.advance(random() * 2000);
      if (!board.powered) torn++;
      board.powerOff();
      if (boot % 100 === 0) await setImmediate();
    }
    expect([torn > 100, counters.length > 100, board.storage().used]).toEqual([true, true, used]);

    const heard = counters.length;
    board.sensors.voltage = 3;
    board.cutPowerAfter(Infinity);
    board.powerOn();
    board.clock.advance(10_000);
    expect(counters.slice(heard)).toEqual([100 + 253 * 1024 + (transport === "uart" ? 1 : 0)]);
  });

  test("a weak cell makes no file however long it lasts, and sends while it has slots", async () => {
    const firmware = await ready("advert");
    const { board, sealed, faults } = beaconBoard(firmware, { files: { ...provision(firmware, KEYS), ...spent(251) } });
    board.sensors.voltage = 2.45;
    board.powerOn();
    board.clock.advance(1030 * 30_000);
    expect([sealed.length, names(board)]).toEqual([1024, ["0000.ssc"]]);
    expect(faults).toEqual(Array(7).fill("sensorseal: counter-full"));
    board.sensors.voltage = 2.55;
    board.clock.advance(30_000);
    expect([openAdvert(sealed[1024]).counter, names(board)]).toEqual([100 + 253 * 1024, ["0071.ssc"]]);
  });

  test("a good cell makes the next file five seconds after boot, while half of the slots are blank", async () => {
    const firmware = await ready("advert");
    const { board, faults } = beaconBoard(firmware, { files: { ...provision(firmware, KEYS), ...spent(126) } });
    board.powerOn();
    board.clock.advance(4999);
    expect(names(board)).toEqual(["0000.ssc"]);
    board.clock.advance(1);
    expect([names(board), faults]).toEqual([["0000.ssc", "003k.ssc"], []]);
  });
});

testWith(real("espruino", "aes"))("in real Espruino, a full file waits for a good supply", async () => {
  const firmware = await buildApp(CLIMATE_APP, { backend: "builtin" });
  const standIns = `${STAND_INS}${MANUAL_TIMERS}var sent=[];function onAdvert(a){sent.push(hex(a))}`;
  const { boot } = await realBoard("espruino", firmware, { ...provision(firmware, KEYS), ...spent(252) }, standIns);
  const run = (volts) =>
    boot(`E.getAnalogVRef=function(){return ${volts}};tick();tick();report([sent,require("Storage").list(/ssc/)])`);
  const [faults, kept] = await run(2.45);
  expect([faults.map((advert) => Buffer.from(bytes(advert)).toString("latin1", 5)), kept]).toEqual([
    Array(2).fill("sensorseal: counter-full"),
    ["0000.ssc"],
  ]);
  const [sent, made] = await run(2.9);
  expect([openAdvert(bytes(sent[1])).counter, made]).toEqual([100 + 253 * 1024, ["0071.ssc"]]);
});
