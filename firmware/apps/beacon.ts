// The ready beacon: the chip's temperature and, where the board can measure it, the battery's charge.
import { batteryLevel } from "../../src/hal/battery.js";
import { chipTemperature } from "../../src/hal/espruino.js";
import { bthome, startBeacon } from "../index.js";
import { MEASURES_BATTERY } from "../target/runtime.js";

startBeacon({
  seconds: 30,
  read: () =>
    MEASURES_BATTERY
      ? [bthome.battery(batteryLevel()), bthome.temperature(chipTemperature())]
      : [bthome.temperature(chipTemperature())],
});
