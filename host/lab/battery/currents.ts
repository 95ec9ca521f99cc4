// What a Puck.js draws. The figures are from Espruino's page for it, but for the radio's, which follow Nordic's.
// Currents are in microamps and times in milliseconds, so charges are in nanocoulombs.

/** A CR2032 holds about 225 mAh. Pulses, cold and self-discharge take some of that. */
export const USABLE_MAH = 200;

export const ASLEEP = 3;
/** Each of these is on top of that. */
export const WATCHING = 9;
export const LED = 1500;
export const RUNNING = 4000;

export const MEGAHERTZ = 64;
export const CYCLES_AN_INSTRUCTION = 1.5;

/** Connected, at Espruino's intervals of 7.5 and of 200 ms. */
export const CONNECTED_FAST = 600 - ASLEEP;
export const CONNECTED_SLOW = 32 - ASLEEP;

/** The radio puts off each advert by up to twice this, at random. */
export const MEAN_DELAY = 5;

/** While sending, by dBm, with the crystal. The nRF52832's data sheet gives those at 0 and -40; the rest are estimates. */
const SENDING: Record<number, number> = {
  4: 9300,
  3: 8700,
  0: 7100,
  "-4": 6000,
  "-8": 5500,
  "-12": 5100,
  "-16": 4900,
  "-20": 4700,
  "-40": 4100,
};

/** Espruino's own advert, with its name. Every 375 ms it takes 22 microamps in all, or 40 if it takes connections. */
const OWN_BYTES = 21;
const OWN_PERIOD = 375 + MEAN_DELAY;
const LISTENING = (40 - 22) * OWN_PERIOD;

/** Three channels, at 8 microseconds a byte, with 16 bytes around the data. */
function sending(bytes: number, power: number): number {
  return 3 * (16 + bytes) * 0.008 * SENDING[power];
}

/** The charge for one advert: that of Espruino's own, changed for this one's length and power. */
export function advertCharge(power: number, connectable = false, bytes = OWN_BYTES): number {
  const waking = (22 - ASLEEP) * OWN_PERIOD - sending(OWN_BYTES, 0);
  return waking + sending(bytes, power) + (connectable ? LISTENING : 0);
}

export function millisecondsFor(instructions: number): number {
  return (instructions * CYCLES_AN_INSTRUCTION) / MEGAHERTZ / 1000;
}
