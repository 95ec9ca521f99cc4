import { fail } from "../../base/fail.js";

/** One object on the wire: its id, then its value. */
export type BthomeObject = number[];

/** What the decoder knows of an object. Device builds leave it out. */
export interface Description {
  id: number;
  name: string;
  unit?: string;
  /** The value's bytes, or the mask that takes the count of further bytes from the first. */
  size: number | { mask: number; extra: number };
  kind: "unsigned" | "signed" | "on-off" | "button" | "dimmer" | "command" | "timestamp" | "text" | "raw" | "version";
  factor?: number;
}

/** Attaches a description to an encoder, so that both directions come from one line. */
export function described<T extends object>(encode: T, description?: Description): T {
  (encode as { description_?: Description }).description_ = description;
  return encode;
}

/** `size` is in bytes, and negative if signed. */
export function rangeText(id: number, size: number, steps: unknown): string {
  const count = 256 ** Math.abs(size);
  const low = size < 0 ? -count / 2 : 0;
  const given = typeof steps == "number" ? Math.floor(steps) : NaN;
  return `BTHome object 0x${id.toString(16)} holds ${low} to ${low + count - 1} steps, not ${given}`;
}

/** A little-endian integer object; `size` is negative if it is signed. */
export function integer(id: number, size: number, value: number): BthomeObject {
  const bytes = Math.abs(size);
  const half = 128 * (1 << (bytes * 8 - 8));
  const low = size < 0 ? -half : 0;
  if (!(value >= low && value < low + 2 * half)) fail("range", rangeText(id, size, value));
  const object = [id];
  for (let i = 0; i < bytes; i++) object.push((value >> (i * 8)) & 255);
  return object;
}

/** Rounds to the nearest step; what is not a number gives NaN. Espruino's Math.round overflows at 2^31. */
export function steps(value: number, factor: number): number {
  return typeof value == "number" ? Math.floor(value / factor + 0.5) : NaN;
}

export function onOff(id: number, name?: string): (value: boolean | 0 | 1) => BthomeObject {
  return described(
    (value: boolean | 0 | 1) => integer(id, 1, value === !!value ? +value : [0, 1].indexOf(value as number)),
    {
      id,
      name: name!,
      size: 1,
      kind: "on-off",
    },
  );
}

/** Joins objects in order of id, as the format asks. Those with one id keep their order, which Espruino's sort would not. */
export function joinObjects(objects: BthomeObject[]): number[] {
  const sorted: BthomeObject[] = [];
  // Whatever was given in place of a list then fails the check.
  ([] as BthomeObject[]).concat(objects).forEach((object) => {
    if (!Array.isArray(object)) fail("object", "expected a list of BTHome objects, such as [bthome.temperature(21.5)]");
    let at = sorted.length;
    for (; at && sorted[at - 1][0] > object[0]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = object;
  });
  return ([] as number[]).concat.apply([], sorted);
}
