// Adverts put together in JavaScript, over any back end's sealer.
import { advertising } from "../../src/hal/espruino.js";
import { advertBuilder } from "../../src/transport/bthome/advert.js";
import { joinObjects, type BthomeObject } from "../../src/transport/bthome/encoders.js";
import { createSealer } from "../target/backend.js";

export { createCounter as createNumbering } from "../../src/transport/counter.js";

/** Takes a whole encrypted advert, which may not outlast the next one, and the options that the radio is to have. */
export type Outlet<T> = (advert: Uint8Array, how: typeof advertising) => T;

/** `createBuilder`, with all else given. */
export type BuilderFor = <T>(outlet: Outlet<T>) => (objects: BthomeObject[]) => T;

/** Gives a function that turns readings into an advert, and hands that to `outlet`. */
export function createBuilder<T>(
  outlet: Outlet<T>,
  key: Uint8Array,
  address: Uint8Array,
  info: number,
  nextCounter: () => number,
  name?: string,
): (objects: BthomeObject[]) => T {
  const build = advertBuilder(createSealer(key), address, info, nextCounter, name);
  return (objects) => outlet(build(joinObjects(objects)), advertising);
}
