// What the readers of captures find, and how they tell an advert of ours from a neighbour's.
import { LOCAL_NAME, SERVICE_DATA, UUID_HIGH, UUID_LOW } from "../../../src/transport/bthome/format.js";
import {
  COMPANY_HIGH,
  COMPANY_LOW,
  MANUFACTURER_DATA,
  SHARE_VERSION_1,
} from "../../../src/transport/dispersal/format.js";
import { FAULT_PREFIX } from "../../../src/transport/fault.js";
import { join } from "../../../src/transport/words.js";

export type Finding =
  /** `overheard` marks what a scanner took from the air, where any device's packets may be. */
  | { kind: "packet"; packet: Uint8Array; sender?: string; overheard?: boolean }
  | { kind: "fault"; code: string; sender?: string }
  | { kind: "problem"; reason: string; sender?: string }
  /** An advert with nothing for us. `fields` are its elements of service and manufacturer data, each whole. */
  | { kind: "stranger"; sender?: string; fields: Uint8Array[] }
  /** A command, a log message, a link's handshake and the like. */
  | { kind: "other" };

/** A finding and its place: a line's number, or words such as "record 3". */
export type Heard = Finding & { place: number | string };

export type Emit = (finding: Finding) => void;

/** Takes a file in pieces of any size. */
export interface ByteReader {
  take(bytes: Uint8Array): void;
  end(): void;
}

/** Reads one tool's text. It is offered lines in order, and each line that it does not take is followed by `end`. */
export interface LineReader {
  /** Whether the line was this tool's. What `emit` is given, now or later, is placed at this line. */
  take(line: string, emit: Emit): boolean;
  end(): void;
}

export const OTHER: Finding = { kind: "other" };

export const problem = (reason: string): Finding => ({ kind: "problem", reason });

/** For building patterns. */
export const MAC = "(?:[\\da-f]{2}:){5}[\\da-f]{2}";
export const SHORT_UUID = "0000([\\da-f]{4})-0000-1000-8000-00805f9b34fb";

/** BTHome's, and those of its first version, plain and encrypted. */
const OUR_SERVICES = [UUID_HIGH * 256 + UUID_LOW, 0x181c, 0x181e];

const LONGEST_CONTENT = 254;
const MOST_FIELDS = 8;

const FAULT = new RegExp(`${FAULT_PREFIX}([-+a-z\\d]{1,20})\\s*$`);

/** The code at the end of a board's name or line of text, if it reports a fault. */
export function faultIn(text: string): string | undefined {
  return FAULT.exec(text)?.[1];
}

/** Whether a service's UUID or a company's id is one under which our packets come. */
function mayBeOurs(type: number, id: number): boolean {
  return type === SERVICE_DATA ? OUR_SERVICES.includes(id) : id === COMPANY_HIGH * 256 + COMPANY_LOW;
}

function isOurs(type: number, [low, high, first]: Uint8Array): boolean {
  // Any Espruino may use the company id, so a share's version must match too.
  const carrier = type === SERVICE_DATA || (type === MANUFACTURER_DATA && first === SHARE_VERSION_1);
  return carrier && mayBeOurs(type, high * 256 + low);
}

/** One advert, given a field at a time. A field of ours is passed on at once, so a pipe need not wait for the end. */
export interface Report {
  /** Service data or manufacturer data. If `read` throws, that is a problem only where the field may be ours. */
  data(type: number, id: number, read: () => Uint8Array, emit: Emit): void;
  name(text: string, emit: Emit): void;
  end(emit: Emit): void;
}

export function startReport(sender?: string): Report {
  const fields: Uint8Array[] = [];
  let ours = false;

  function found(finding: Finding, emit: Emit): void {
    ours = true;
    emit(finding);
  }

  return {
    data(type, id, read, emit): void {
      let content: Uint8Array;
      try {
        content = join([id & 255, id >> 8], read());
        if (content.length > LONGEST_CONTENT) throw new Error(`an advert's field is at most ${LONGEST_CONTENT} bytes`);
      } catch (error) {
        if (mayBeOurs(type, id)) found({ kind: "problem", reason: (error as Error).message, sender }, emit);
        return;
      }
      const packet = join([content.length + 1, type], content);
      if (isOurs(type, content)) found({ kind: "packet", packet, sender, overheard: true }, emit);
      else if (fields.length < MOST_FIELDS) fields.push(packet);
    },
    name(text, emit): void {
      const code = text.startsWith(FAULT_PREFIX) && faultIn(text);
      if (code) found({ kind: "fault", code, sender }, emit);
    },
    end: (emit) => (ours ? undefined : emit({ kind: "stranger", sender, fields })),
  };
}

/** The bytes of a field whose length is known. Part of a plain packet would pass for the whole, so it is refused. */
export function whole(bytes: Uint8Array, length: number): Uint8Array {
  if (bytes.length === length) return bytes;
  throw new Error(`the advert's data should be ${length} bytes, and the capture has ${bytes.length}`);
}

/** An advert as it is on air: elements of a length, a type and content (Core Specification, Vol 3, Part C, 11). */
export function readAdvert(advert: Uint8Array, sender: string | undefined, emit: Emit): void {
  const report = startReport(sender);
  for (let at = 0; advert[at]; at += advert[at] + 1) {
    const [length, type] = [advert[at] - 1, advert[at + 1]];
    const content = advert.subarray(at + 2, at + 2 + length);
    if (type === LOCAL_NAME && content.length === length) report.name(String.fromCharCode(...content), emit);
    if ((type === SERVICE_DATA || type === MANUFACTURER_DATA) && content.length >= 2) {
      report.data(type, content[1] * 256 + content[0], () => whole(content.subarray(2), length - 2), emit);
    }
  }
  report.end(emit);
}
