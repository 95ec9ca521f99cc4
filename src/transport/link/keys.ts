import { lengthOf } from "../../base/bytes.js";
import { fail } from "../../base/fail.js";
import { keySlot } from "../key-file.js";
import { join, wordBytes } from "../words.js";
import { identityOf } from "./format.js";

/** What a board needs for the link. */
export interface LinkKeys {
  /** 24 bits. */
  device: number;
  /** 0 to 7; each rotation adds one. */
  keyId: number;
  uplinkKey: Uint8Array;
  downlinkKey: Uint8Array;
}

/** The HKDF-SHA256 `info` for each 16-byte key that comes from a device's secret. The salt is empty. */
export const KEY_LABELS = {
  bindKey: "sensorseal 1 bthome",
  uplinkKey: "sensorseal 1 uplink",
  downlinkKey: "sensorseal 1 downlink",
} as const;

/** These keys as a slot of the board's key file, which is also the payload of a rekey frame. */
export function linkKeySlot(keys: LinkKeys): Uint8Array {
  if (lengthOf(keys.uplinkKey) != 16 || lengthOf(keys.downlinkKey) != 16) fail("key", "a link key is 16 bytes");
  return keySlot(join(wordBytes([identityOf(keys.device, keys.keyId)]), join(keys.uplinkKey, keys.downlinkKey)));
}
