import type { Firmware } from "../../src/hal/profile.js";
import { COUNTER_MAGIC, counterName, FIRST_COUNTER } from "../../src/transport/counter.js";
import {
  ADVERT_KEY_FILE,
  keySlot,
  LINK_KEY_FILE,
  LINK_KEY_SLOT,
  LINK_KEY_SLOTS,
} from "../../src/transport/key-file.js";
import { linkKeySlot } from "../../src/transport/link/keys.js";
import { wordBytes } from "../../src/transport/words.js";
import type { DeviceKeys } from "../keys/derive.js";
import { eepromImage } from "./avr/eeprom.js";

const COUNTER_FILE_SIZE = 1024;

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
