import { currentKeys, findDevice, newSecret, type Device } from "../../keys/device.js";
import { updateKeyring } from "../../keys/keyring.js";
import { withDeviceLock } from "./device-lock.js";
import { finishRotation } from "./record.js";

/**
 * Moves a device to a new secret on the counter that it has. An unfinished rotation is resumed. `deliver` says whether
 * the board took the secret; if not, it waits in the keyring.
 */
export function rotateSecret(
  keyring: string,
  name: string,
  deliver: (device: Device, resumed: boolean) => Promise<boolean>,
): Promise<boolean> {
  return withDeviceLock(keyring, name, async (checkLock) => {
    // The new secret is on disk, beside the old, before any board can hear of it.
    const { device, resumed } = await updateKeyring(keyring, (devices) => {
      checkLock();
      const device = findDevice(devices, name);
      currentKeys(device);
      const resumed = device.nextSecret !== undefined;
      device.nextSecret ??= newSecret();
      return { device, resumed };
    });
    const taken = await deliver(device, resumed);
    if (taken) await finishRotation(keyring, device);
    return taken;
  });
}
