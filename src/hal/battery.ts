declare const E: { getBattery?: () => number; clip(value: number, least: number, most: number): number };
declare const NRF: { getBattery(): number };

/** The first call chooses for all the rest: Espruino finds a built-in more slowly than it runs one. */
let measure = (): number =>
  (measure = E.getBattery || ((): number => E.clip((NRF.getBattery() - 2.2) / 0.006, 0, 100) | 0))();

/**
 * The battery's charge, from 0 to 100. It is the board's own estimate where Espruino has one. Other nRF52 boards are
 * taken to run from a 3 V cell, and get a Puck.js's scale: full at 2.8 V and spent at 2.2 V. The build refuses
 * it for a board that cannot measure its battery.
 * @example startBeacon({ read: () => [bthome.battery(batteryLevel())] });
 */
export function batteryLevel(): number {
  return measure();
}
