// Takes BTHome packets and shares apart. Nothing here is authenticated yet.
import {
  ENCRYPTED,
  HAS_ADDRESS,
  LOCAL_NAME,
  SERVICE_DATA,
  UUID_HIGH,
  UUID_LOW,
  VERSION_2,
} from "../../../src/transport/bthome/format.js";
import {
  COMPANY_HIGH,
  COMPANY_LOW,
  LONGEST_DISPERSED,
  MANUFACTURER_DATA,
  SHARE_HEADER,
  SHARE_TAG,
  SHARE_VERSION_1,
  sharesNeeded,
  SHORTEST_DISPERSED,
} from "../../../src/transport/dispersal/format.js";
import { shareLength } from "../../../src/transport/dispersal/split.js";
import { FAULT_PREFIX } from "../../../src/transport/fault.js";
import { wordAt } from "../../../src/transport/words.js";
import { formatAddress } from "../../input/address.js";
import { faultReason } from "../../results/result.js";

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

export interface Share {
  /** The last byte of the sender's address. */
  hint: number;
  counter: number;
  /** Of the whole message, without its tag. */
  length: number;
  index: number;
  body: Uint8Array;
}

/** Whether these bytes start as a share of any version does. */
function isShare(bytes: Uint8Array): boolean {
  return bytes[0] >> 4 === SHARE_VERSION_1 >> 4;
}

/** Whether this manufacturer data is a share. Any Espruino may use the company id, so the version must match. */
export function holdsShare(bytes: Uint8Array): boolean {
  return bytes[0] === COMPANY_LOW && bytes[1] === COMPANY_HIGH && bytes[2] === SHARE_VERSION_1;
}

/** A share that is bare, follows its company id, or lies in a whole advert. */
export function shareIn(packet: Uint8Array): Uint8Array | undefined {
  if (hasUuid(packet) || (packet[0] & 0xe0) === VERSION_2 || packet.length > LONGEST_PACKET) return undefined;
  if (isShare(packet)) return packet;
  if (holdsShare(packet)) return packet.subarray(2);
  for (const [type, content] of elementsOf(packet)) {
    if (type === SERVICE_DATA && hasUuid(content)) break;
    if (type === MANUFACTURER_DATA && holdsShare(content)) return content.subarray(2);
  }
  return undefined;
}

export function splitShare(data: Uint8Array): Share {
  if (data[0] !== SHARE_VERSION_1) throw new Error(`this is a share of version ${data[0] & 15}, not 1`);
  if (data.length < SHARE_HEADER) throw new Error(`the share is cut short: ${data.length} bytes`);
  const length = data[6];
  if (length < SHORTEST_DISPERSED || length > LONGEST_DISPERSED) {
    throw new Error(`shares carry messages of ${SHORTEST_DISPERSED} to ${LONGEST_DISPERSED} bytes, not ${length}`);
  }
  const size = SHARE_HEADER + shareLength(length + SHARE_TAG, sharesNeeded(length));
  if (data.length !== size) throw new Error(`a share of a ${length}-byte message is ${size} bytes, not ${data.length}`);
  return { hint: data[1], counter: wordAt(data, 2), length, index: data[7], body: data.subarray(SHARE_HEADER) };
}

function hasUuid(bytes: Uint8Array): boolean {
  return bytes[0] === UUID_LOW && bytes[1] === UUID_HIGH;
}

/** The fault code in a board's advertised name, if it has one. */
export function faultInName(name: string): string | undefined {
  const code = name.startsWith(FAULT_PREFIX) ? name.slice(FAULT_PREFIX.length) : "";
  return /^[-+a-z\d]{1,20}$/.test(code) ? code : undefined;
}

function elementsOf(advert: Uint8Array): [type: number, content: Uint8Array][] {
  const elements: [number, Uint8Array][] = [];
  for (let at = 0; advert[at] && at + advert[at] < advert.length; at += advert[at] + 1) {
    elements.push([advert[at + 1], advert.subarray(at + 2, at + advert[at] + 1)]);
  }
  return elements;
}

function searchElements(advert: Uint8Array): Uint8Array {
  let problem = "this is neither BTHome v2 service data nor an advert that holds any";
  for (const [type, content] of elementsOf(advert)) {
    if (type === SERVICE_DATA && hasUuid(content)) return content.subarray(2);
    const fault = type === LOCAL_NAME && faultInName(Buffer.from(content).toString("latin1"));
    if (fault) problem = faultReason(fault);
  }
  throw new Error(problem);
}

/** The service data in bare service data, the same after its UUID, or a whole advert. Their first bytes never clash. */
export function serviceDataIn(packet: Uint8Array): Uint8Array {
  if (packet.length > LONGEST_PACKET)
    throw new Error(`an advert is at most ${LONGEST_PACKET} bytes, not ${packet.length}`);
  // The UUID as it is on air, or as scanners print it.
  if (hasUuid(packet) || (packet[0] === UUID_HIGH && packet[1] === UUID_LOW)) return packet.subarray(2);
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
