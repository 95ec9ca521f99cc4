// What `flash` tells the user.
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import type { Device } from "../../keys/device.js";
import type { Installed } from "./install.js";
import type { Place } from "./place.js";
import type { Consent } from "./plan.js";
import type { Proof } from "./trial.js";

export function warningsFor(place?: Place, board?: BoardProfile): string[] {
  return [
    place?.kind === "ble" && "The key crosses Bluetooth unencrypted: a receiver in range could overhear it.",
    place?.kind === "tcp" &&
      !/^tcp:\/\/(localhost|127(\.\d+){3}):/.test(place.name) &&
      "The key crosses the network unencrypted.",
    board?.name.startsWith("BANGLEJS") && "On a Bangle.js, this boot code takes the place of the clock and launcher.",
  ].flatMap((warning) => (warning ? [`Warning: ${warning}`] : []));
}

function consoleState({ board, locks_ }: Firmware): string {
  if (board.runtime === "kaluma") return "Kaluma has no lock: whoever reaches the USB port can read the key.";
  if (!locks_) return "The console stays open: whoever reaches it can read the key.";
  if (board.console) return `The console stays on ${board.console} alone: whoever plugs in can read the key.`;
  return "The firmware locks the console; docs/flashing.md says how to get back in.";
}

function keyPlan({ name, usedBy, nextSecret }: Device, avr: boolean, { newKey }: Consent): string {
  if (usedBy === undefined) return `Start a fresh counter, and record that the key of ${name} is in use.`;
  if (newKey) return `Start a fresh counter, and replace the key of ${name} in the keyring.`;
  if (avr) return `Stop: the key of ${name} has been used, so this needs --new-key.`;
  const key = nextSecret ? "move to the key that is waiting" : "the key";
  return `If this is board ${usedBy} and its counter is whole, keep that and ${key}. If not, stop: it needs --new-key.`;
}

export function describePlan(device: Device, firmware: Firmware, consent: Consent, trial: boolean): string {
  const avr = firmware.board.runtime === "avr";
  const stages = avr
    ? [keyPlan(device, avr, consent), "Write the flash and EEPROM images, and print the avrdude command."]
    : [
        `Check that the board is ${firmware.board.name}.`,
        `If it holds another device's key, ${consent.overwrite ? "erase that" : "stop: it needs --overwrite"}.`,
        keyPlan(device, avr, consent),
        "Write the key and the program in place of any that the board has, and read them back.",
        ...(trial ? ["Run the app through its first reading, with the console open. If it fails, stop."] : []),
        `Start the program. ${consoleState(firmware)}`,
      ];
  return stages.map((stage, index) => `${index + 1}. ${stage}\n`).join("");
}

export function describeProof({ content, seconds }: Proof): string {
  if (content !== undefined) return `On trial, the app sent: ${content}`;
  return (
    `On trial, the app ran for ${seconds} s with no fault, and sent nothing, so no reading has been checked. ` +
    "That is as it should be if it sends on events alone, or if `read` gave an empty list."
  );
}

export function describeResult(name: string, { identity, firmware, keptCounter }: Installed): string {
  const counter = keptCounter ? `its counter goes on from ${keptCounter}` : "its counter is fresh";
  const board = identity.address ?? identity.serial;
  return `Flashed and verified ${name} (${board}); ${counter}.\n${consoleState(firmware)}`;
}
