import type { KeyObject } from "node:crypto";
import { updateKeyring } from "../keyring.js";
import type { Seen } from "../senders.js";
import { chooseDevices } from "./choose.js";
import type { Envelope } from "./envelope.js";
import { envelopeText, sealEnvelope } from "./envelope.js";
import type { Parcel } from "./parcel.js";
import { checkedParcel, markShared, parcelOf } from "./parcel.js";

export interface Exported {
  parcel: Parcel;
  envelope: Envelope;
  /** The hand-over file. */
  text: string;
  /** How many of the devices had never been flashed. */
  unflashed: number;
}

/** Marks the keys as used before any secret leaves, but not for a file that import would refuse. */
export function exportDevices(
  keyring: string,
  names: string[],
  seen: Map<string, Seen>,
  recipient: KeyObject,
): Promise<Exported> {
  return updateKeyring(keyring, (all) => {
    const devices = chooseDevices(all, names, keyring);
    const unflashed = devices.filter(({ secret, usedBy }) => secret && usedBy === undefined).length;
    devices.forEach(markShared);
    const parcel = checkedParcel(parcelOf(devices, seen), keyring, "exported");
    const envelope = sealEnvelope(JSON.stringify(parcel), recipient);
    return { parcel, envelope, text: envelopeText(envelope), unflashed };
  });
}
