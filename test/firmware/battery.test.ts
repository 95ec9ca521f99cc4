import { expect, test } from "vitest";
import { beaconBoard, buildApp } from "../support/firmware.js";
import { openAdvert } from "../support/oracle.js";
import { firstOrAll } from "../support/needs.js";

const APP = `import { bthome, startBeacon } from "sensorseal/firmware";
import { batteryLevel } from "sensorseal/hal";
startBeacon({ seconds: 1, read: () => [bthome.battery(batteryLevel())] });`;

// Espruino's scales: 2.2 to 2.8 V for a coin cell and, on a Bangle.js 2, 10% at 3.7 V and 80% at 3.95 V.
const COIN_CELL = { 3: 100, 2.503: 50, 2: 0 };

test.for(
  firstOrAll([
    ["PUCKJS", COIN_CELL],
    ["PIXLJS", COIN_CELL],
    ["MDBT42Q", COIN_CELL],
    ["RUUVITAG", COIN_CELL],
    ["MICROBIT2", COIN_CELL],
    ["BANGLEJS2", { 4.25: 100, 3.951: 80, 3.701: 10 }],
  ]),
)("in the simulator, batteryLevel follows the battery of %s", async ([name, levels]) => {
  const firmware = await buildApp(APP, { board: name });
  for (const [volts, percent] of Object.entries(levels)) {
    const { board, sealed } = beaconBoard(firmware);
    board.sensors.voltage = +volts;
    board.powerOn();
    board.clock.advance(0);
    expect(Buffer.from(openAdvert(sealed[0]).objects, "hex")[1], `${volts} V`).toBe(percent);
  }
});
