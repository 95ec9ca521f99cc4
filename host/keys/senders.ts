// How a device is known to the replay state, which a hand-over carries along with its keys.
import { createHash } from "node:crypto";
import { deviceText } from "../results/result.js";

/** The last packet accepted from a sender. */
export interface Seen {
  counter: number;
  /** An advert's tag, as hex, which tells a repeat from another packet with the same counter. */
  tag?: string;
  /** The last `reset` in the keyring that has been used up. */
  reset?: number;
}

/** Names a beacon's replay state. A new key starts a new counter, so the name has a digest of the key in it. */
export function advertStateId(address: string, key: Uint8Array): string {
  return `advert ${address} ${createHash("sha256").update("sensorseal state").update(key).digest("hex").slice(0, 16)}`;
}

/** Names a link's replay state. The counter runs on through a rotation, and a new counter comes with a new id. */
export function linkStateId(device: number): string {
  return `link ${deviceText(device)}`;
}
