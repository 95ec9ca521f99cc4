import type { Context } from "./context.js";

const REGULATED_VOLTS = 3.3;

/** The chip's own supply, which says nothing of the battery if a regulator lies between. */
export function supplyVolts({ hardware, wiring }: Context): number {
  if (wiring.family === "esp32") return NaN;
  return wiring.unregulated ? hardware.sensors.voltage : REGULATED_VOLTS;
}

function unclipped(board: string, volts: number, atPin: number): number {
  if (board === "BANGLEJS") return ((atPin - 0.51) * 100) / (0.62 - 0.51);
  if (board !== "BANGLEJS2") return ((volts - 2.2) * 100) / 0.6;
  if (volts >= 3.95) return 80 + ((volts - 3.95) * 20) / (4.2 - 3.95);
  return volts >= 3.7 ? 10 + ((volts - 3.7) * 70) / (3.95 - 3.7) : ((volts - 3.3) * 10) / (3.7 - 3.3);
}

/** `E.getBattery`, on each board's own scale. */
export function batteryPercent({ hardware: { profile, sensors }, wiring }: Context): number {
  const percent = unclipped(profile.name, sensors.voltage, sensors.voltage * (wiring.battery?.perVolt ?? 0));
  return Math.trunc(Math.max(0, Math.min(100, percent)));
}
