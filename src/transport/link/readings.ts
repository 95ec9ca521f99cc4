// Readings on the link: the BTHome UUID and a plain info byte mark a message that holds BTHome objects.
import { asBytes } from "../../base/bytes.js";
import { decodeObjects, type Reading } from "../bthome/decode.js";
import { joinObjects, type BthomeObject } from "../bthome/encoders.js";
import { UUID_HIGH, UUID_LOW, VERSION_2 } from "../bthome/format.js";
import { join } from "../words.js";

const MARK = [UUID_LOW, UUID_HIGH, VERSION_2];

/**
 * Makes a link message that receivers show as readings.
 * @example link.send(encodeReadings([bthome.temperature(21.5)]));
 */
export function encodeReadings(objects: BthomeObject[]): Uint8Array {
  return join(MARK, joinObjects(objects));
}

/** The BTHome objects in a link message, or `undefined` if it holds something else. */
export function objectsIn(message: Uint8Array): Uint8Array | undefined {
  return MARK.every((byte, at) => message[at] == byte) ? message.subarray(MARK.length) : undefined;
}

/**
 * The readings in a link message, or `undefined` if it holds something else. For hosts, not boards.
 * @example const readings = decodeReadings(message.bytes);
 */
export function decodeReadings(message: Uint8Array): Reading[] | undefined {
  const objects = objectsIn(asBytes(message));
  return objects && decodeObjects(objects);
}
