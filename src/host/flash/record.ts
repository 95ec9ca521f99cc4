// What flashing writes to the keyring.
import { findDevice, rotated, type Device } from "../keyring/device.js";
import { updateKeyring } from "../keyring/file.js";
import type { Plan } from "./plan.js";

const DECISIVE = ["secret", "nextSecret", "id", "keyId", "usedBy"] as const;

/** Gives the secret to one board, on disk, before it leaves. Of two runs that race for it, the later is refused. */
export function claim(keyring: string, { before, device }: Plan, usedBy: string, address?: string): Promise<void> {
  return updateKeyring(keyring, (devices) => {
    const now = findDevice(devices, before.name);
    if (DECISIVE.some((field) => now[field] !== before[field])) {
      throw new Error(`the keyring's entry for ${before.name} changed meanwhile, so no key was sent; run this again`);
    }
    for (const other of devices) if (address && other.address === address) delete other.address;
    const { secret, nextSecret, id, keyId } = device;
    Object.assign(now, { secret, nextSecret, id, keyId, usedBy, address: address ?? now.address });
  });
}

/** Forgets the old secret of a rotation, once the board is known to have the new one. */
export async function finishRotation(keyring: string, { name, nextSecret }: Device): Promise<void> {
  if (!nextSecret) return;
  await updateKeyring(keyring, (devices) => {
    const now = findDevice(devices, name);
    if (now.nextSecret === nextSecret) devices[devices.indexOf(now)] = rotated(now);
  });
}
