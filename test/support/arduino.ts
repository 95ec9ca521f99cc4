// Arduino's own AVR package, where Debian installs it.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { need } from "./needs.js";

export const HARDWARE = "/usr/share/arduino/hardware";
export const CORE = join(HARDWARE, "arduino/avr");
export const ARDUINO_CORE = need(existsSync(join(CORE, "boards.txt")), "the package arduino-core-avr");

/** Our name for each board, then Arduino's and its choice of processor. */
export const ARDUINO_NAMES = [
  ["uno", "uno"],
  ["nano", "nano", "atmega328"],
  ["nano-old", "nano", "atmega328old"],
  ["mega", "mega", "atmega2560"],
  ["leonardo", "leonardo"],
];

/** A board's settings in boards.txt. */
export function settingsOf(id, cpu) {
  const lines = readFileSync(join(CORE, "boards.txt"), "utf8").split(/\r?\n/);
  const under = (prefix) =>
    lines.filter((line) => line.startsWith(prefix)).map((line) => line.slice(prefix.length).split("="));
  return Object.fromEntries([...under(`${id}.`), ...under(`${id}.menu.cpu.${cpu}.`)]);
}
