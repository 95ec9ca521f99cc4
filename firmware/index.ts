export type { BthomeObject } from "../src/transport/bthome/encoders.js";
export * as bthome from "../src/transport/bthome/objects.js";
export { encodeReadings } from "../src/transport/link/readings.js";
export { startBeacon, type Beacon, type BeaconOptions } from "./beacon.js";
export { dispersal, type Dispersal, type DispersalOptions } from "./dispersal.js";
export { startLink, type LinkOptions } from "./link.js";
