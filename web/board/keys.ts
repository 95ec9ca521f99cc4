import type { LinkKeySource } from "../../host/results/frame-results.js";
import { KEY_LABELS } from "../../src/transport/link/keys.js";

/** The link keys of a device's 16-byte secret, for whichever device id and key id the board announces. */
export async function keysFromSecret(secret: Uint8Array): Promise<LinkKeySource> {
  const material = await crypto.subtle.importKey("raw", new Uint8Array(secret), "HKDF", false, ["deriveBits"]);
  async function derive(label: string): Promise<Uint8Array> {
    const hkdf = { name: "HKDF", hash: "SHA-256", salt: new Uint8Array(0), info: new TextEncoder().encode(label) };
    return new Uint8Array(await crypto.subtle.deriveBits(hkdf, material, 128));
  }
  const uplinkKey = await derive(KEY_LABELS.uplinkKey);
  const downlinkKey = await derive(KEY_LABELS.downlinkKey);
  return { linkKeys: (device, keyId) => ({ device, keyId, uplinkKey, downlinkKey }) };
}
