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
import { bareThermometer, otherMaker, otherService } from "./other-formats.js";

/** The most that one element of even an extended advert holds. */
const LONGEST_PACKET = 255;

const [V2, V1_PLAIN, V1_ENCRYPTED] = [(UUID_HIGH << 8) | UUID_LOW, 0x181c, 0x181e];

/** Bits of the info byte that no sender sets. */
const RESERVED = 0x18;

/** BTHome's UUIDs, then those of thermometers that can be switched to it, whose owners are told so. */
const SCANNED_FOR = ["fcd2", "181c", "181e", "181a", "fe95"];

/** A board's name says why it cannot send. */
export class FaultReport extends Error {
  constructor(readonly code: string) {
    super(code);
  }
}

export interface ServiceData {
  uuid: number;
  /** What follows the UUID. */
  data: Uint8Array;
}

export interface Parts {
  /** Version 1 has no such byte. */
  info?: number;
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

/** Whether a scanner passes on service data under this UUID, given as four hex digits. */
export function isScannedFor(uuid: string): boolean {
  return SCANNED_FOR.includes(uuid.toLowerCase());
}

function isBthome(uuid: number): boolean {
  return uuid === V2 || uuid === V1_PLAIN || uuid === V1_ENCRYPTED;
}

/** Whether service data, with its UUID as on air, is BTHome of either version. */
export function holdsBthome(bytes: Uint8Array): boolean {
  return isBthome(bytes[0] | (bytes[1] << 8));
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

function searchElements(advert: Uint8Array): ServiceData {
  let found: ServiceData | undefined;
  let fault: string | undefined;
  let other: string | undefined;
  for (const [type, content] of elementsOf(advert)) {
    const service = { uuid: content[0] | (content[1] << 8), data: content.subarray(2) };
    if (type === SERVICE_DATA && service.uuid === V2) return service;
    if (type === SERVICE_DATA && isBthome(service.uuid)) found ??= service;
    else if (type === SERVICE_DATA) other ??= otherService(service.uuid, service.data);
    else if (type === MANUFACTURER_DATA) other ??= otherMaker(content);
    else if (type === LOCAL_NAME) fault ??= faultInName(Buffer.from(content).toString("latin1"));
  }
  if (found) return found;
  if (fault) throw new FaultReport(fault);
  const hint = "; BTHome v1's needs its UUID in front: 181c or, if encrypted, 181e";
  const isAdvert = advert[0] === 2 && advert[1] === 1;
  throw new Error(
    other ??
      otherMaker(advert) ??
      `this is neither BTHome v2 service data nor an advert that holds any${isAdvert ? "" : hint}`,
  );
}

/** The service data in bare service data, the same after its UUID, or a whole advert. Their first bytes never clash. */
export function serviceDataIn(packet: Uint8Array, sender?: string): ServiceData {
  if (packet.length > LONGEST_PACKET)
    throw new Error(`an advert is at most ${LONGEST_PACKET} bytes, not ${packet.length}`);
  const data = packet.subarray(2);
  // The UUID as it is on air, or as scanners print it.
  const uuids = [packet[0] | (packet[1] << 8), (packet[0] << 8) | packet[1]];
  const uuid = uuids.find(isBthome);
  if (uuid) return { uuid, data };
  const other = bareThermometer(packet, sender) ?? otherService(uuids[0], data) ?? otherService(uuids[1], data);
  if (other) throw new Error(other);
  if ((packet[0] & 0xe0) !== VERSION_2) return searchElements(packet);
  // With neither a UUID nor a tag, nothing else shows that these bytes are BTHome.
  if (packet[0] & RESERVED && !(packet[0] & ENCRYPTED)) {
    throw new Error("this is not BTHome: reserved bits are set; an address may be joined to it");
  }
  return { uuid: V2, data: packet };
}

function splitVersion1({ uuid, data }: ServiceData): Parts {
  if (uuid === V1_PLAIN) return { body: data };
  if (data.length < 11) throw new Error(`the service data is cut short: ${data.length} bytes of at least 11`);
  return { body: data.subarray(0, -8), trailer: data.subarray(-8) };
}

export function splitServiceData(service: ServiceData): Parts {
  const { uuid, data } = service;
  const info = data[0];
  if (!data.length) throw new Error("the service data is empty");
  if (uuid !== V2) return splitVersion1(service);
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

/** What a packet says of its own address and counter, before any check. */
export function claimsOf(packet: Uint8Array): { address?: string; counter?: number } {
  try {
    const share = shareIn(packet);
    if (share) return { counter: splitShare(share).counter };
    const { address, trailer } = splitServiceData(serviceDataIn(packet));
    return { address, counter: trailer && wordAt(trailer, 0) };
  } catch {
    return {};
  }
}
