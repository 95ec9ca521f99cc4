// An AVR board cannot be asked anything, so it gets files for avrdude, and every EEPROM image has a key of its own.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { Firmware } from "../../../src/hal/profile.js";
import { currentKeys, findDevice, rotated, UNKNOWN_BOARD } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { writeAtomically } from "../../system/files.js";
import { arduinoOf } from "../avr/arduinos.js";
import type { AvrFiles } from "../avr/avrdude.js";
import { compileAvrProvisioner } from "../avr/compile.js";
import { toIntelHex } from "../avr/intel-hex.js";
import { provision } from "../provision.js";
import { withDeviceLock } from "./device-lock.js";
import { newKeyAdvice, withNewIdentity } from "./plan.js";
import { claim } from "./record.js";

export interface AvrJob {
  keyring: string;
  name: string;
  newKey?: boolean;
  /** The folder for the images. */
  out: string;
}

interface AvrImages extends AvrFiles {
  newKey: boolean;
}

async function writeLocked(firmware: Firmware, job: AvrJob, checkLock: () => void): Promise<AvrImages> {
  const { keyring, name, newKey, out } = job;
  const devices = readKeyring(keyring);
  const before = findDevice(devices, name);
  currentKeys(before);
  const used = before.usedBy !== undefined;
  if (used && !newKey) {
    throw new Error(
      `the key of ${name} has been used, and an EEPROM image starts its counter again; add ${newKeyAdvice(name)}. ` +
        "To change the program alone, use: sensorseal build",
    );
  }
  const device = used ? withNewIdentity(before, devices) : rotated(before);
  const { eeprom } = provision(firmware, currentKeys(device));
  const provisioner = await compileAvrProvisioner(eeprom, arduinoOf(firmware.board).chip);
  // The id keeps two names that read alike from sharing files.
  const stem = join(out, `${name.replace(/[^\w]+/g, "_")}-${device.id!.toString(16).padStart(6, "0")}`);
  const images = { flash: `${stem}.hex`, eeprom: `${stem}.eep`, provisioner: `${stem}.provision.hex` };
  mkdirSync(out, { recursive: true });
  writeAtomically(images.flash, firmware.code);
  await claim(keyring, { before, device }, { usedBy: UNKNOWN_BOARD }, checkLock);
  writeAtomically(images.eeprom, toIntelHex(eeprom));
  writeAtomically(images.provisioner, provisioner);
  return { ...images, newKey: device.secret !== before.secret };
}

export function writeAvrImages(firmware: Firmware, job: AvrJob): Promise<AvrImages> {
  return withDeviceLock(job.keyring, job.name, (checkLock) => writeLocked(firmware, job, checkLock));
}
