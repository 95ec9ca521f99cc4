// Advertising reports in HCI events: Core Specification, Vol 4, Part E, 7.7.65.2 and 7.7.65.13.
import { join } from "../../../src/transport/words.js";
import { formatAddress } from "../../input/address.js";
import { OTHER, problem, readAdvert, type Emit } from "./heard.js";

/** The byte before an event on a UART, which most tools print too. */
export const EVENT = 0x04;
export const LE_META = 0x3e;

/** By subevent: the bytes before a report's data, of which the last is its length, and after; where its address is. */
const LAYOUTS = new Map([
  [0x02, { before: 9, after: 1, address: 2, extended: false }],
  [0x0d, { before: 24, after: 0, address: 3, extended: true }],
]);

const SET_ID = 11;
const DATA_STATUS = 0x60;
const MORE_TO_COME = 0x20;
const ANONYMOUS = 0xff;
const LONGEST_ADVERT = 1650;
const MOST_UNFINISHED = 256;

export interface HciReader {
  /** One event, from its code on. */
  event(event: Uint8Array, emit: Emit): void;
  end(): void;
}

export function hciReader(): HciReader {
  const unfinished = new Map<string, { data: Uint8Array; sender?: string; emit: Emit }>();

  function finish(key: string): void {
    const { data, sender, emit } = unfinished.get(key)!;
    unfinished.delete(key);
    readAdvert(data, sender, emit);
  }

  /** A long advert comes in several reports, between which other devices' may stand. */
  function extend(header: Uint8Array, part: Uint8Array, address: string, emit: Emit): void {
    const key = `${address} ${header[SET_ID]}`;
    const data = join(unfinished.get(key)?.data ?? [], part);
    unfinished.set(key, { data, sender: header[2] === ANONYMOUS ? undefined : address, emit });
    if ((header[0] & DATA_STATUS) !== MORE_TO_COME || data.length >= LONGEST_ADVERT) finish(key);
    else if (unfinished.size > MOST_UNFINISHED) finish(unfinished.keys().next().value!);
  }

  return {
    event(event, emit): void {
      const layout = event[0] === LE_META ? LAYOUTS.get(event[2]) : undefined;
      if (!layout) return emit(OTHER);
      if (event.length !== event[1] + 2) {
        return emit(
          problem(`the HCI event should have ${event[1]} bytes after its length, and has ${event.length - 2}`),
        );
      }
      if (!event[3]) return emit(problem("the HCI event holds no report"));
      let at = 4;
      for (let left = event[3]; left; left--) {
        const header = event.subarray(at, (at += layout.before));
        const data = event.subarray(at, (at += header[layout.before - 1] ?? 0));
        if ((at += layout.after) > event.length) return emit(problem("a report runs past the end of its HCI event"));
        const address = formatAddress(Uint8Array.from(header.subarray(layout.address, layout.address + 6)).reverse());
        if (layout.extended) extend(header, data, address, emit);
        else readAdvert(data, address, emit);
      }
      if (at < event.length) emit(problem(`the HCI event has ${event.length - at} bytes after its last report`));
    },
    end: () => [...unfinished.keys()].forEach(finish),
  };
}

/** The events in bytes that were pasted, with or without the byte before each. None, if they are something else. */
export function eventsIn(bytes: Uint8Array): Uint8Array[] {
  if (bytes[0] === LE_META && LAYOUTS.has(bytes[2])) return [bytes];
  const events: Uint8Array[] = [];
  let at = 0;
  while (bytes[at] === EVENT && at + 2 < bytes.length) events.push(bytes.subarray(at + 1, (at += bytes[at + 2] + 3)));
  if (at === bytes.length) return events;
  // An advert can start with a 4 too, but none of its types is 0x3e.
  if (!events.length || bytes[1] !== LE_META) return [];
  const lastStart = events.slice(0, -1).reduce((sum, event) => sum + event.length + 1, 1);
  return [...events.slice(0, -1), bytes.subarray(lastStart)];
}
