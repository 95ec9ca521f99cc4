// Adverts put together in JavaScript, over any back end's sealer.
import { advertBuilder } from "../../src/transport/bthome/advert.js";
import { joinObjects, type BthomeObject } from "../../src/transport/bthome/encoders.js";
import { createSealer } from "../target/backend.js";

export { createCounter as createNumbering } from "../../src/transport/counter.js";

/** From readings to a whole encrypted advert, which may not outlast the next call. */
export type Builder = (objects: BthomeObject[]) => Uint8Array;

export function createBuilder(
  key: Uint8Array,
  address: Uint8Array,
  info: number,
  nextCounter: () => number,
  name?: string,
): Builder {
  const build = advertBuilder(createSealer(key), address, info, nextCounter, name);
  return (objects) => build(joinObjects(objects));
}
