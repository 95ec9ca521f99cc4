// How a number goes on the wire: rounded to the nearest step, checked, and cut into bytes, the lowest first.
// Espruino reads every token at every call, so each width is one expression with its bounds written out, and no loop.
// Bit operators round towards zero, so only the signed widths need `floor`.
// They are marked here, and not at each call, so that the minifier can fold one that is used once, and free it.
import { fail } from "../../base/fail.js";
import { described, rangeText, type BthomeObject, type Description } from "./encoders.js";

const floor = Math.floor;

function about(id: number, size: number, factor: number, name: string, unit?: string): Description {
  return { id, name, unit, size: Math.abs(size), kind: size < 0 ? "signed" : "unsigned", factor };
}

/*#__NO_SIDE_EFFECTS__*/
export function unsigned8(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = value / factor + 0.5) >= 0 && value < 0x100
        ? [id, value & 255]
        : fail("range", rangeText(id, 1, value)),
    about(id, 1, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function signed8(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = floor(value / factor + 0.5)) >= -0x80 && value < 0x80
        ? [id, value & 255]
        : fail("range", rangeText(id, -1, value)),
    about(id, -1, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function unsigned16(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = value / factor + 0.5) >= 0 && value < 0x10000
        ? [id, value & 255, value >> 8]
        : fail("range", rangeText(id, 2, value)),
    about(id, 2, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function signed16(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = floor(value / factor + 0.5)) >= -0x8000 && value < 0x8000
        ? [id, value & 255, (value >> 8) & 255]
        : fail("range", rangeText(id, -2, value)),
    about(id, -2, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function unsigned24(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = value / factor + 0.5) >= 0 && value < 0x1000000
        ? [id, value & 255, (value >> 8) & 255, value >> 16]
        : fail("range", rangeText(id, 3, value)),
    about(id, 3, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function unsigned32(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = value / factor + 0.5) >= 0 && value < 0x100000000
        ? [id, value & 255, (value >> 8) & 255, (value >> 16) & 255, (value >> 24) & 255]
        : fail("range", rangeText(id, 4, value)),
    about(id, 4, factor, name, unit),
  );
}

/*#__NO_SIDE_EFFECTS__*/
export function signed32(id: number, factor: number, name: string, unit?: string): (value: number) => BthomeObject {
  return described(
    (value: number) =>
      typeof value == "number" && (value = floor(value / factor + 0.5)) >= -0x80000000 && value < 0x80000000
        ? [id, value & 255, (value >> 8) & 255, (value >> 16) & 255, (value >> 24) & 255]
        : fail("range", rangeText(id, -4, value)),
    about(id, -4, factor, name, unit),
  );
}
