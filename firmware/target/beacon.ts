export { createBuilder, createNumbering } from "../backends/plain-advert.js";

// What the app uses. The build leaves out the code for the rest.
export const SENDS_EVENTS: boolean = true;
export const SETS_INTERVAL: boolean = true;
export const SETS_POWER: boolean = true;

/** Whether adverts are sealed by other code than the back end's `ccmSeal`. */
export const SEALS_APART: boolean = true;

/** The transmit powers of this board's radio, in dBm. */
export const TX_POWERS = [0];
