// What `flash` tells the user.
import type { BoardProfile, Firmware } from "../../../src/hal/profile.js";
import type { Device } from "../../keys/device.js";
import { whyPlain, type Delivery } from "./courier.js";
import type { Installed } from "./install.js";
import { needsKey } from "./keyless.js";
import type { Place } from "./place.js";
import type { Consent } from "./plan.js";
import type { Proof } from "./trial.js";

/** For a secret that crosses in the clear, unless the port is a wire or stays within this computer. */
export function exposureWarnings(place: Place | undefined, secret: string, why?: string): string[] {
  const because = why ? `, since ${why}` : "";
  if (place?.kind === "ble") {
    return [`Warning: ${secret} crosses Bluetooth unencrypted${because}: a receiver in range could overhear it.`];
  }
  const remote = place?.kind === "tcp" && !/^tcp:\/\/(localhost|127(\.\d+){3}):/.test(place.name);
  return remote ? [`Warning: ${secret} crosses the network unencrypted${because}.`] : [];
}

export function boardWarnings({ name }: BoardProfile): string[] {
  const warning = "Warning: On a Bangle.js, this boot code takes the place of the clock and launcher.";
  return name.startsWith("BANGLEJS") ? [warning] : [];
}

function consoleState(firmware: Firmware): string {
  const { board, locks_ } = firmware;
  const secret = needsKey(firmware) ? "the key" : "the app, and any key that you put in it";
  if (board.runtime === "kaluma") return `Kaluma has no lock: whoever reaches the USB port can read ${secret}.`;
  if (!locks_) return `The console stays open: whoever reaches it can read ${secret}.`;
  if (board.console) return `The console stays on ${board.console} alone: whoever plugs in can read ${secret}.`;
  return "The firmware locks the console; docs/flashing.md says how to get back in.";
}

function numbered(stages: string[]): string {
  return stages.map((stage, index) => `${index + 1}. ${stage}\n`).join("");
}

function keyPlan({ name, usedBy, nextSecret }: Device, avr: boolean, { newKey }: Consent): string {
  if (usedBy === undefined) return `Start a fresh counter, and record that the key of ${name} is in use.`;
  if (newKey) return `Start a fresh counter, and replace the key of ${name} in the keyring.`;
  if (avr) return `Stop: the key of ${name} has been used, so this needs --new-key.`;
  const key = nextSecret ? "move to the key that is waiting" : "the key";
  return `If this is board ${usedBy} and its counter is whole, keep that and ${key}. If not, stop: it needs --new-key.`;
}

export function describePlan(device: Device, firmware: Firmware, consent: Consent & Delivery, trial: boolean): string {
  const avr = firmware.board.runtime === "avr";
  const stages = avr
    ? [keyPlan(device, avr, consent), "Write the flash and EEPROM images, and print the avrdude command."]
    : [
        `Check that the board is ${firmware.board.name}.`,
        `If it holds another device's key, ${consent.overwrite ? "erase that" : "stop: it needs --overwrite"}.`,
        keyPlan(device, avr, consent),
        whyPlain(firmware.board, consent)
          ? "Write the key and the program in place of any that the board has, and read them back."
          : "Write the key, sealed, and the program in place of any that the board has, and check both.",
        ...(trial ? ["Run the app through its first reading, with the console open. If it fails, stop."] : []),
        `Start the program. ${consoleState(firmware)}`,
      ];
  return numbered(stages);
}

export function describeKeylessPlan(firmware: Firmware, consent: Consent, trial: boolean): string {
  return numbered([
    `Check that the board is ${firmware.board.name}.`,
    `If it holds a key, ${consent.overwrite ? "erase that, and leave its counter" : "stop: it needs --overwrite"}.`,
    "Write the program in place of any that the board has, and read it back. It needs no key.",
    ...(trial ? ["Run the app. If it fails, stop."] : []),
    `Start the program. ${consoleState(firmware)}`,
  ]);
}

export function describeProof({ content, seconds, keyless }: Proof): string {
  if (keyless) return `On trial, the app ran for ${seconds} s with no fault.`;
  if (content !== undefined) return `On trial, the app sent: ${content}`;
  return (
    `On trial, the app ran for ${seconds} s with no fault, and sent nothing, so no reading has been checked. ` +
    "That is as it should be if it sends on events alone, or if `read` gave an empty list."
  );
}

function describeErasure({ firmware: { board }, keptCounter, erasedKey }: Installed): string {
  const next = keptCounter ? "its counter is kept for the next flash" : "to put it back will need --new-key";
  // See `scrub` in each dialect.
  const lingers = board.runtime === "kaluma" || board.name.startsWith("BANGLEJS");
  const warning =
    "Warning: this board cannot clear erased files from its flash, so the console may still reach that key.\n";
  return `Erased ${erasedKey}; ${next}.\n${lingers ? warning : ""}`;
}

export function describeResult(name: string | undefined, installed: Installed): string {
  const { identity, firmware, keptCounter, erasedKey } = installed;
  const board = identity.address ?? identity.serial;
  if (!needsKey(firmware)) {
    return `Flashed and verified ${board}, with no key.\n${erasedKey ? describeErasure(installed) : ""}${consoleState(firmware)}`;
  }
  const counter = keptCounter ? `its counter goes on from ${keptCounter}` : "its counter is fresh";
  return `Flashed and verified ${name} (${board}); ${counter}.\n${consoleState(firmware)}`;
}
