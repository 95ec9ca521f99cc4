// A beacon's intervals, which the build, the trial and the board all know.

/** Milliseconds between adverts that take no connection. Most nRF52 builds stop advertising if given less. */
export const SHORTEST_INTERVAL = 100;
export const LONGEST_INTERVAL = 10_240;

/**
 * For an event. The shortest keeps step with a scanner that listens for 30 ms in each 320, as ESPHome does, and 4 bursts
 * in 10 would pass unheard. This one sweeps that scanner's whole period in 1.5 seconds.
 */
export const BURST_INTERVAL = 109;
