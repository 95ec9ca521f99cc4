// The ready beacon: the chip's temperature and, where the board can measure it, the battery's charge.
import { batteryLevel, MEASURES_BATTERY } from "../../src/hal/battery.js";
import { chipTemperature } from "../../src/hal/espruino.js";
import { bthome, startBeacon } from "../index.js";

startBeacon({
  seconds: 30,
  read: () =>
    MEASURES_BATTERY
      ? [bthome.battery(batteryLevel()), bthome.temperature(chipTemperature())]
      : [bthome.temperature(chipTemperature())],
});
