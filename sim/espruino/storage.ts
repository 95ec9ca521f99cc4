// Espruino's Storage, flash operation for flash operation: a chain of 32-byte headers, each followed by its data.
import type { Flash } from "../flash.js";
import { toBytes } from "./data.js";

const HEADER = 32;
const NAME = 28;

interface Entry {
  at: number;
  size: number;
  /** Empty once the file is deleted. */
  name: string;
}

/** What `require("Storage")` gives. Contents are strings of bytes. */
export interface Storage {
  read(name: string, offset?: number, length?: number): string | undefined;
  write(name: string, data: string | ArrayLike<number> | ArrayBuffer, offset?: number, size?: number): boolean;
  erase(name: string): void;
  eraseAll(): void;
  compact(): void;
  list(): string[];
  getFree(): number;
}

function span(size: number): number {
  return HEADER + Math.ceil(size / 4) * 4;
}

function isBlank(flash: Flash, at: number, length: number): boolean {
  return flash.bytes.subarray(at, at + length).every((byte) => byte === 255);
}

function entryAt({ bytes }: Flash, at: number): Entry | undefined {
  if (at + HEADER > bytes.length) return undefined;
  const word = bytes.readUInt32LE(at);
  const size = word & 0xffffff;
  if (word === 0 || word === 0xffffffff || at + HEADER + size > bytes.length) return undefined;
  const name = bytes.toString("latin1", at + 4, at + HEADER).replace(/\0+$/, "");
  return { at, size, name: bytes.readUInt32LE(at + 4) === 0 ? "" : name };
}

/** The chain of files. Where a header is not valid, the start of the next page gets one chance to carry it on. */
function walk(flash: Flash): { entries: Entry[]; end: number; stop: number } {
  const entries: Entry[] = [];
  let end = 0;
  let stop = 0;
  for (let entry = entryAt(flash, 0); entry;) {
    entries.push(entry);
    end = entry.at + span(entry.size);
    const nextPage = (Math.floor(end / flash.page) + 1) * flash.page;
    stop = nextPage < flash.bytes.length ? nextPage : end;
    entry = entryAt(flash, end) ?? entryAt(flash, stop);
  }
  return { entries, end, stop };
}

function erasePages(flash: Flash, from: number, to: number): void {
  for (let at = from; at < Math.min(to, flash.bytes.length); at += flash.page) flash.erase(at);
}

/** Moves the live files down, a page at a time through RAM. */
function compact(flash: Flash): void {
  const { entries, end } = walk(flash);
  const firstGap = entries.findIndex(({ name }) => !name);
  if (firstGap < 0) return;
  const start = entries.slice(0, firstGap + 1).findLast(({ at }) => at % flash.page === 0)!.at;
  const live = entries.filter(({ at, name }) => name && at >= start);
  const packed = Buffer.concat(live.map(({ at, size }) => flash.bytes.subarray(at, at + span(size))));
  let done = 0;
  for (; done < packed.length; done += flash.page) {
    flash.erase(start + done);
    flash.program(start + done, packed.subarray(done, done + flash.page));
  }
  erasePages(flash, start + done, end);
}

/** Where in the flash a file's bytes start. */
export function offsetOf(flash: Flash, name: string): number | undefined {
  const entry = walk(flash).entries.find((candidate) => candidate.name === name.slice(0, NAME));
  return entry && entry.at + HEADER;
}

/** Whether a file of this length, with its header, is a whole number of pages. */
export function fillsPages({ page }: Flash, length: number): boolean {
  return span(length) % page === 0;
}

/** At power-on, Espruino erases all of Storage if the chain does not end in blank flash. */
export function checkAtPowerOn(flash: Flash): void {
  const { entries, stop } = walk(flash);
  if (!isBlank(flash, stop, entries.length ? HEADER : flash.bytes.length)) erasePages(flash, 0, Infinity);
}

export function createStorage(flash: Flash): Storage {
  const find = (name: string): Entry | undefined =>
    walk(flash).entries.find((entry) => entry.name === name.slice(0, NAME));
  const free = (): number => flash.bytes.length - walk(flash).end;

  function erase(name: string): void {
    const entry = find(name);
    if (entry) flash.program(entry.at + 4, new Uint8Array(4));
  }

  function create(name: string, size: number): Entry {
    if (free() < span(size)) compact(flash);
    if (free() < span(size)) throw new Error("Unable to find or create file");
    const header = Buffer.alloc(HEADER);
    header.writeUInt32LE(size);
    header.write(name, 4, "latin1");
    const at = walk(flash).end;
    flash.program(at, header);
    return { at, size, name };
  }

  return {
    erase,
    getFree: free,
    compact: () => compact(flash),
    eraseAll: () => erasePages(flash, 0, Infinity),
    // A listing stops at a name's first zero, but a search compares all its bytes. They differ after a torn header.
    list: () => walk(flash).entries.flatMap(({ name }) => name.split("\0")[0] || []),
    read(name, offset = 0, length = 0): string | undefined {
      const entry = find(name);
      if (!entry) return undefined;
      const data = entry.at + HEADER;
      return flash.bytes.toString(
        "latin1",
        data + offset,
        data + Math.min(entry.size, length ? offset + length : Infinity),
      );
    },
    write(name, content, offset = 0, size = 0): boolean {
      const data = toBytes(content);
      size ||= data.length;
      if (!size) throw new Error("Can't create zero length file");
      let entry = find(name);
      if (!offset && !(entry?.size === size && isBlank(flash, entry.at + HEADER, size))) {
        if (entry?.size === size && data.equals(flash.bytes.subarray(entry.at + HEADER, entry.at + HEADER + size)))
          return true;
        erase(name);
        entry = create(name, size);
      }
      if (!entry) throw new Error("Unable to find or create file");
      if (offset + data.length > entry.size) throw new Error("Too much data for file size");
      const at = entry.at + HEADER + offset;
      if (!isBlank(flash, at, data.length)) throw new Error("File already written with different data");
      flash.program(at, data);
      return true;
    },
  };
}
