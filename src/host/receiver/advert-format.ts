// Takes BTHome packets apart. Nothing here is authenticated yet.
import {
  ENCRYPTED,
  HAS_ADDRESS,
  LOCAL_NAME,
  SERVICE_DATA,
  UUID_HIGH,
  UUID_LOW,
  VERSION_2,
} from "../../transport/bthome/format.js";
import { FAULT_PREFIX } from "../../transport/fault.js";
import { formatAddress } from "../input/address.js";
import { faultReason } from "./result.js";

/** The most that one element of even an extended advert holds. */
const LONGEST_PACKET = 255;

export interface Parts {
  info: number;
  /** If the packet carries its own. */
  address?: string;
  /** Objects, or their ciphertext. */
  body: Uint8Array;
  /** The counter and the tag, four bytes each, if it is encrypted. */
  trailer?: Uint8Array;
}

function hasUuid(bytes: Uint8Array): boolean {
  return bytes[0] === UUID_LOW && bytes[1] === UUID_HIGH;
}

/** The fault code in a board's advertised name, if it has one. */
export function faultInName(name: string): string | undefined {
  const code = name.startsWith(FAULT_PREFIX) ? name.slice(FAULT_PREFIX.length) : "";
  return /^[-+a-z\d]{1,20}$/.test(code) ? code : undefined;
}

function searchElements(advert: Uint8Array): Uint8Array {
  let problem = "this is neither BTHome v2 service data nor an advert that holds any";
  for (let at = 0; advert[at] && at + advert[at] < advert.length; at += advert[at] + 1) {
    const content = advert.subarray(at + 2, at + advert[at] + 1);
    if (advert[at + 1] === SERVICE_DATA && hasUuid(content)) return content.subarray(2);
    const fault = advert[at + 1] === LOCAL_NAME && faultInName(Buffer.from(content).toString("latin1"));
    if (fault) problem = faultReason(fault);
  }
  throw new Error(problem);
}

/** The service data in bare service data, the same after its UUID, or a whole advert. Their first bytes never clash. */
export function serviceDataIn(packet: Uint8Array): Uint8Array {
  if (packet.length > LONGEST_PACKET)
    throw new Error(`an advert is at most ${LONGEST_PACKET} bytes, not ${packet.length}`);
  if (hasUuid(packet)) return packet.subarray(2);
  return (packet[0] & 0xe0) === VERSION_2 ? packet : searchElements(packet);
}

export function splitServiceData(data: Uint8Array): Parts {
  const info = data[0];
  if (!data.length) throw new Error("the service data is empty");
  if ((info & 0xe0) !== VERSION_2) throw new Error(`this is BTHome version ${info >> 5}, not 2`);
  const start = info & HAS_ADDRESS ? 7 : 1;
  const least = start + (info & ENCRYPTED ? 10 : 0);
  if (data.length < least) throw new Error(`the service data is cut short: ${data.length} bytes of at least ${least}`);
  const end = data.length - (info & ENCRYPTED ? 8 : 0);
  return {
    info,
    address: start > 1 ? formatAddress(data.subarray(1, 7).toReversed()) : undefined,
    body: data.subarray(start, end),
    trailer: info & ENCRYPTED ? data.subarray(end) : undefined,
  };
}
