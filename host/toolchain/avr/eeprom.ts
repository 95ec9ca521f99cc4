// Version 1 of an AVR board's EEPROM. firmware/native/src/sensorseal_layout.h is the other side.
import { FIRST_COUNTER } from "../../../src/transport/counter.js";
import { fcs } from "../../../src/transport/fcs.js";

export { toIntelHex } from "./intel-hex.js";

export interface AvrIdentity {
  /** 24 bits. */
  device: number;
  /** 0 to 7. */
  keyId: number;
  /** 16 bytes. */
  uplinkKey: Uint8Array;
  /** The first counter to be sent, 100 by default. It must be above all that this key has ever used. */
  counter?: number;
}

export const EEPROM_IMAGE_BYTES = 48;
const VERSION = 1;
const AT = { version: 4, keyId: 5, device: 6, key: 9, check: 25, slots: [32, 40] };

function checkRange(name: string, value: number, least: number, most: number): void {
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new Error(`${name} must be a whole number from ${least} to ${most}`);
}

/**
 * The start of the EEPROM of a new board. Writing it again rewinds the counter, so write each image once.
 * @example const image = eepromImage({ device: 0x8f80a5, keyId: 0, uplinkKey });
 */
export function eepromImage({ device, keyId, uplinkKey, counter = FIRST_COUNTER }: AvrIdentity): Uint8Array {
  checkRange("device", device, 0, 0xffffff);
  checkRange("keyId", keyId, 0, 7);
  checkRange("counter", counter, FIRST_COUNTER, 0xffffffff);
  if (!(uplinkKey instanceof Uint8Array) || uplinkKey.length !== 16) throw new Error("uplinkKey must be 16 bytes");

  const image = Buffer.alloc(EEPROM_IMAGE_BYTES, 0xff);
  image[AT.version] = VERSION;
  image[AT.keyId] = keyId;
  image.writeUIntLE(device, AT.device, 3);
  image.set(uplinkKey, AT.key);
  image.writeUInt16LE(~fcs(image.subarray(AT.version, AT.check)) & 0xffff, AT.check);
  for (const slot of AT.slots) {
    image.writeUInt32LE(counter - 1, slot);
    image.writeUInt32LE(~(counter - 1) >>> 0, slot + 4);
  }
  return new Uint8Array(image);
}
