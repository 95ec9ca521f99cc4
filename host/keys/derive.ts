import { hkdfSync } from "node:crypto";
import { KEY_LABELS, type LinkKeys } from "../../src/transport/link/keys.js";

/** All that comes from one device's secret. */
export interface DeviceKeys extends LinkKeys {
  /** The BTHome key, which Home Assistant calls the bind key. It gives no power over the link. */
  bindKey: Uint8Array;
}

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
