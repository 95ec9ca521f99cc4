import { createHash } from "node:crypto";
import { findDevice } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { target } from "../../system/files.js";
import { lock } from "../../system/lock.js";

/**
 * Runs a task that changes a device's keys while no other such task does. The rest of the keyring stays free.
 * `check` throws once the lock has been taken over.
 */
export async function withDeviceLock<T>(
  keyring: string,
  name: string,
  task: (check: () => void) => Promise<T>,
): Promise<T> {
  findDevice(readKeyring(keyring), name);
  // By name, since a new key comes with a new id; hashed, since a name may hold anything.
  const digest = createHash("sha256").update(name).digest("hex").slice(0, 16);
  const { check, release } = await lock(`${target(keyring)}.${digest}`, `the device ${name}`);
  try {
    return await task(check);
  } finally {
    await release();
  }
}
