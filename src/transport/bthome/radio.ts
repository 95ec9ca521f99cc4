// The limits of a beacon's radio, which the build and the board both check.

/** Milliseconds between adverts that take no connection. Most nRF52 builds stop advertising if given less. */
export const SHORTEST_INTERVAL = 100;
export const LONGEST_INTERVAL = 10_240;
