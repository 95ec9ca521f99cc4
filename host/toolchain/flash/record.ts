// What flashing writes to the keyring, and checks in it.
import { findDevice, rotated, type Device } from "../../keys/device.js";
import { readKeyring, updateKeyring } from "../../keys/keyring.js";
import type { Plan } from "./plan.js";

const DECISIVE = ["secret", "nextSecret", "id", "keyId", "usedBy"] as const;

function changedMeanwhile(name: string): Error {
  return new Error(`the keyring's entry for ${name} changed meanwhile, so no key was sent; run this again`);
}

/** The entry that a plan was made for. Throws if it has changed in a way that could change the plan. */
export function unchangedEntry(devices: Device[], { before }: Plan): Device {
  const now = findDevice(devices, before.name);
  if (DECISIVE.some((field) => now[field] !== before[field])) throw changedMeanwhile(before.name);
  return now;
}

export interface Recipient {
  /** The board's serial number. */
  usedBy: string;
  address?: string;
  /** The entry that had this address when the plan was made. No other loses it. */
  displaces?: string;
}

/** Gives the secret to one board, on disk, before it leaves. Of two runs that race for it, the later is refused. */
export function claim(keyring: string, plan: Plan, to: Recipient, checkLock: () => void): Promise<void> {
  return updateKeyring(keyring, (devices) => {
    checkLock();
    const now = unchangedEntry(devices, plan);
    const other = to.address && devices.find((device) => device !== now && device.address === to.address);
    if (other && other.name !== to.displaces) throw changedMeanwhile(other.name);
    if (other) delete other.address;
    const { secret, nextSecret, id, keyId } = plan.device;
    Object.assign(now, { secret, nextSecret, id, keyId, usedBy: to.usedBy, address: to.address ?? now.address });
  });
}

/** Throws unless the keyring still has the secret that the board was given. */
export function checkKnown(keyring: string, device: Device): void {
  if (findDevice(readKeyring(keyring), device.name).secret !== rotated(device).secret) {
    throw new Error(`the keyring's entry for ${device.name} was replaced meanwhile; flash the board again`);
  }
}

/** Forgets the old secret of a rotation, once the board is known to have the new one. */
export async function finishRotation(keyring: string, device: Device): Promise<void> {
  if (!device.nextSecret) return;
  await updateKeyring(keyring, (devices) => {
    const now = findDevice(devices, device.name);
    if (now.nextSecret === device.nextSecret) devices[devices.indexOf(now)] = rotated(now);
  });
  checkKnown(keyring, device);
}
