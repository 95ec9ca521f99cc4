// The ready beacon: the chip's temperature and the coin cell's charge.
import { chipTemperature, supplyVoltage } from "../../src/hal/espruino.js";
import { bthome, startBeacon } from "../index.js";

/** A lithium cell is full at 3 V and spent at 2.2 V. */
function charge(): number {
  return Math.max(0, Math.min(100, (supplyVoltage() - 2.2) * 125));
}

startBeacon({ seconds: 30, read: () => [bthome.battery(charge()), bthome.temperature(chipTemperature())] });
