// Adverts on Cortex-M: one native call each. firmware/native/espruino/advert.c lays out the job.
import { fail } from "../../src/base/fail.js";
import { decodeCode, imageBuffer, imageEntry, imageLocator, placeImage } from "../../src/hal/espruino-image.js";
import type { FlatString, Part } from "../../src/hal/espruino-native.js";
import { advertising } from "../../src/hal/espruino.js";
import { checkFit, nameElement } from "../../src/transport/bthome/advert.js";
import { joinObjects, type BthomeObject } from "../../src/transport/bthome/encoders.js";
import { MAX_ADVERT, UUID_HIGH, UUID_LOW } from "../../src/transport/bthome/format.js";
import { advertPlaced } from "../target/shared-code.js";
import { thumbCode } from "./code/advert.js";
import type { Outlet } from "./plain-advert.js";

export { createLeases as createNumbering } from "../../src/transport/counter.js";

/** Bytes of the S-box, of the job's text, and of the zeros behind that. */
const SBOX = 256;
const TEXT = 76;
const STATE = 9;

/** As the plain one, but it counts through each lease by itself, and an advert is a view that the next overwrites. */
export function createBuilder<T>(
  outlet: Outlet<T>,
  key: Uint8Array,
  address: Uint8Array,
  info: number,
  nextLease: () => number,
  name?: string,
): (objects: BthomeObject[]) => T {
  // Espruino finds a built-in or a method more slowly than it runs one, so each is kept here, bound.
  const stringify = JSON.stringify;
  let locate: (() => number) | undefined;
  let write: (text: string) => void;
  let run: (lease: number | void) => number;
  let image: Part = decodeCode(thumbCode());
  /** The last advert, which serves again for one of its length. */
  let advert: Uint8Array;
  let usual: number;
  const job = image.length + SBOX;
  const tail = name ? nameElement(name) : [];

  /** One native call, wherever the code now lies. A defragmentation in 2v27 to 2v29 may leave it where it cannot run. */
  function attempt(text: string, lease?: number): number {
    if (!locate || locate() & 3) {
      // Should this be cut short, it starts again. So no counter is ever used in a copy that is then dropped.
      locate = (): number => 1;
      image = placeImage(image) || fail("memory", "no free stretch of RAM is long enough for the code");
      const view = new Uint8Array(imageBuffer(image), job + MAX_ADVERT, TEXT);
      write = view.set.bind(view) as unknown as typeof write;
      run = imageEntry(image);
      usual = -1;
      locate = imageLocator(image);
      advertPlaced(image, 0);
    }
    write(text);
    return run(lease);
  }

  /** Native code takes only lists of bytes that fit, while its lease lasts. This throws the cause, or else mends it. */
  function finish(objects: BthomeObject[], length: number): Uint8Array {
    // JSON shows a typed array as a list. Were that refused only at a lease's end, the board would be locked by then.
    const joined = joinObjects(objects);
    if (!length) {
      const bytes = new Uint8Array(joined);
      const text = "[[" + bytes.join() + "]]";
      checkFit(bytes.length, tail.length);
      length = attempt(text) || attempt(text, nextLease()) || fail("self-test", "native code declined a good advert");
    }
    advert = new Uint8Array(imageBuffer(image as FlatString), job, length);
    usual = length;
    return advert;
  }

  image = [
    [image, new Uint8Array(SBOX + MAX_ADVERT + TEXT + STATE)],
    [key, address, UUID_LOW, UUID_HIGH, info, Math.min(tail.length, MAX_ADVERT), tail],
  ];
  attempt("", nextLease());
  // `write` gives nothing, so no lease is passed. `length` is only a local.
  return (objects, length?: number) =>
    outlet(
      (length = locate!() & 3 ? 0 : run(write(stringify(objects) || ""))) == usual
        ? advert
        : /*#__NOINLINE__*/ finish(objects, length),
      advertising,
    );
}
