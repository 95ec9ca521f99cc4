import { hkdfSync } from "node:crypto";
import type { Firmware } from "../hal/profile.js";
import { COUNTER_MAGIC, counterName, FIRST_COUNTER } from "../transport/counter.js";
import { ADVERT_KEY_FILE, keySlot, LINK_KEY_FILE, LINK_KEY_SLOT, LINK_KEY_SLOTS } from "../transport/key-file.js";
import { KEY_LABELS, linkKeySlot, type LinkKeys } from "../transport/link/keys.js";
import { wordBytes } from "../transport/words.js";
import { eepromImage } from "./avr/eeprom.js";

/** All that comes from one device's secret. */
export interface DeviceKeys extends LinkKeys {
  /** The BTHome key, which Home Assistant calls the bind key. It gives no power over the link. */
  bindKey: Uint8Array;
}

const COUNTER_FILE_SIZE = 1024;

/**
 * Derives a device's three keys from its 16-byte secret, with HKDF-SHA256.
 * @example const keys = deriveKeys(randomBytes(16));
 */
export function deriveKeys(secret: Uint8Array, device = 1, keyId = 0): DeviceKeys {
  if (secret?.length !== 16 || !(secret instanceof Uint8Array)) throw new Error("a device's secret is 16 bytes");
  if (device !== (device & 0xffffff) || keyId !== (keyId & 7))
    throw new Error("a device id has 24 bits, and a key id 3");
  const derive = (label: string): Uint8Array => new Uint8Array(hkdfSync("sha256", secret, "", label, 16));
  return {
    device,
    keyId,
    bindKey: derive(KEY_LABELS.bindKey),
    uplinkKey: derive(KEY_LABELS.uplinkKey),
    downlinkKey: derive(KEY_LABELS.downlinkKey),
  };
}

/** A counter that has leased nothing yet, under its file name. */
export function counterFile(first: number, size = COUNTER_FILE_SIZE): Record<string, Uint8Array> {
  const file = new Uint8Array(size).fill(255);
  file.set(wordBytes([COUNTER_MAGIC, first]));
  file.set(wordBytes([~first, COUNTER_MAGIC]), size - 8);
  return { [counterName(first)]: file };
}

/** The key files that this firmware reads. */
export function keyFiles({ needs }: Pick<Firmware, "needs">, keys: DeviceKeys): Record<string, Uint8Array> {
  const linkFile = new Uint8Array(LINK_KEY_SLOT * LINK_KEY_SLOTS).fill(255);
  linkFile.set(linkKeySlot(keys));
  return {
    ...(needs.bindKey && { [ADVERT_KEY_FILE]: keySlot(keys.bindKey) }),
    ...(needs.linkKeys && { [LINK_KEY_FILE]: linkFile }),
  };
}

/**
 * The key and counter files of a new board; on AVR, one file named "eeprom". They start the counter afresh, so they
 * must go to one board, once. For real boards, `sensorseal flash` sees to that.
 * @example createBoard({ firmware, files: provision(firmware, deriveKeys(secret)) });
 */
export function provision(firmware: Firmware, keys: DeviceKeys, counter = FIRST_COUNTER): Record<string, Uint8Array> {
  if (!Number.isInteger(counter) || counter < FIRST_COUNTER || counter > 0xffffffff) {
    throw new Error(`a counter starts between ${FIRST_COUNTER} and 4294967295`);
  }
  if (firmware.board.runtime === "avr") return { eeprom: eepromImage({ ...keys, counter }) };
  return { ...counterFile(counter), ...keyFiles(firmware, keys) };
}
