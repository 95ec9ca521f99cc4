import { view } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import { join, textBytes, wordBytes } from "../words.js";
import { FLAGS, LOCAL_NAME, MAX_ADVERT, SERVICE_DATA, UUID_HIGH, UUID_LOW } from "./format.js";
import type { Sealer } from "./sealer.js";

/** The flags, the element's length and type, the UUID and the info byte. */
const HEAD = 8;

/** The element that carries a name, one byte a character. */
export function nameElement(name: string): number[] {
  return [name.length + 1, LOCAL_NAME].concat(textBytes(name));
}

/** Throws unless objects of this many bytes fit an advert, beside a name element of that many. */
export function checkFit(length: number, nameLength: number): void {
  const excess = HEAD + length + 8 + nameLength - MAX_ADVERT;
  if (excess > 0) fail("size+" + excess, `the advert is ${excess} over its ${MAX_ADVERT} bytes; send less, or no name`);
  if (length < 2) fail("empty", "an advert needs at least one reading");
}

/** Gives a function from object bytes to a whole encrypted advert. It takes a counter only once they fit. */
export function advertBuilder(
  sealer: Sealer,
  address: Uint8Array,
  info: number,
  nextCounter: () => number,
  name?: string,
): (objects: number[]) => Uint8Array {
  const tail = name ? nameElement(name) : [];
  return (objects) => {
    const length = objects.length;
    checkFit(length, tail.length);
    const counter = wordBytes([nextCounter()]);
    const sealed = sealer(join(join(address, [UUID_LOW, UUID_HIGH, info]), counter), new Uint8Array(objects));
    // The counter goes between the ciphertext and the tag.
    const advert = join(join(FLAGS.concat(length + 12, SERVICE_DATA, UUID_LOW, UUID_HIGH, info), sealed), counter);
    advert.set(counter, HEAD + length);
    advert.set(view(sealed, length, 4), HEAD + length + 4);
    return join(advert, tail);
  };
}
