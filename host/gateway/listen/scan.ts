// Boards' adverts, among all that a scan hears.
import { isDeepStrictEqual } from "node:util";
import { UUID_LOW } from "../../../src/transport/bthome/format.js";
import { join } from "../../../src/transport/words.js";
import { parseAddress } from "../../input/address.js";
import type { Bluetooth, Sighting } from "../../ports/bluetooth.js";
import { faultInName, holdsBthome, holdsShare, isScannedFor } from "../receiver/advert-format.js";

export interface Scanner {
  /** `sender` is an address, or the system's own id for the board. */
  onAdvert(packet: Uint8Array, sender: string, rssi?: number): void;
  onFault(code: string, sender: string): void;
  report(line: string): void;
}

function senderOf({ address, id }: Sighting): string {
  return address && /^([\da-f]{2}[:-]){5}[\da-f]{2}$/i.test(address) ? parseAddress(address) : id;
}

/** What a board's advert holds for us. */
interface Heard {
  bthome?: Uint8Array;
  share?: Uint8Array;
  fault?: string;
}

function heardFrom({ advertisement }: Sighting): Heard {
  const { localName, serviceData = [], manufacturerData } = advertisement;
  // The UUID goes in front, so that the bytes are never taken for anything but service data.
  const packets = serviceData
    .filter(({ uuid }) => isScannedFor(uuid))
    .map(({ uuid, data }) => join(Buffer.from(uuid, "hex").reverse(), data));
  return {
    bthome: packets.find(([first]) => first === UUID_LOW) ?? packets.find(holdsBthome) ?? packets[0],
    share: manufacturerData && holdsShare(manufacturerData) ? new Uint8Array(manufacturerData) : undefined,
    fault: faultInName(localName ?? ""),
  };
}

/**
 * A board sends one kind of advert at a time, but noble keeps each field until another advert replaces it, and BlueZ
 * keeps the name. Where there are several, only those that changed are on air; the others would pass for replays and
 * old faults.
 */
function withoutStale(heard: Heard, before?: Heard): Heard {
  const fields = Object.entries(heard).filter(([, value]) => value);
  if (fields.length < 2) return heard;
  if (!before) return { ...heard, fault: undefined };
  return Object.fromEntries(fields.filter(([kind, value]) => !isDeepStrictEqual(value, before[kind as keyof Heard])));
}

export function scanAdverts(bluetooth: Bluetooth, signal: AbortSignal, scanner: Scanner): void {
  const last = new WeakMap<Sighting, Heard>();
  function onSighting(sighting: Sighting): void {
    const heard = heardFrom(sighting);
    const { bthome, share, fault } = withoutStale(heard, last.get(sighting));
    last.set(sighting, heard);
    // A controller gives 127 when it has no figure.
    const rssi = sighting.rssi! < 127 ? sighting.rssi : undefined;
    if (bthome) scanner.onAdvert(bthome, senderOf(sighting), rssi);
    if (share) scanner.onAdvert(share, senderOf(sighting), rssi);
    if (fault) scanner.onFault(fault, senderOf(sighting));
  }
  bluetooth.scan(signal, onSighting, (cause) => scanner.report(`Waiting to scan: ${cause}`));
}
