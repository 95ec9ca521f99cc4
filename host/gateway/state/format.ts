// The lines of a state file. The first is a snapshot, and each further line is a change. The file is read and written
// in pieces, so however large it has grown, it opens.
import { constants } from "node:buffer";
import { existsSync } from "node:fs";
import type { Seen } from "../../keys/senders.js";
import { damaged, parseVersioned } from "../../system/files.js";
import { encodingOf, readPieces } from "../../system/read.js";
import type { Held } from "./replay.js";

const FORMAT = "sensorseal-state";

/** A pipe or a device may never end. */
const LARGEST_PIPED = 500 * 2 ** 20;

/** The most that a batch holds, in records and, unless it has just one, in bytes. */
const BATCH = 1000;
const BATCH_BYTES = 2 ** 20;

interface Change {
  seen: Record<string, Seen>;
  held: Held[];
  /** How many of the oldest held results have been passed on. */
  released: number;
}

export function isSeen(seen: Seen): boolean {
  return Number.isInteger(seen?.counter) && seen.counter >= 0;
}

function isChange(change: Change): boolean {
  if (typeof change?.seen !== "object" || !change.seen || Array.isArray(change.seen)) return false;
  const results = Array.isArray(change.held) && change.held.every((held) => held?.status === "ok");
  return results && Object.values(change.seen).every(isSeen) && change.released >= 0;
}

function parseCommit(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

/** Each line, and whether it has its line end. A lone snapshot that an editor has spread out counts as one line. */
function* linesOf(path: string): Generator<[string, boolean]> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let spread: boolean | undefined;
  let rest = "";
  for (const piece of readPieces(path, LARGEST_PIPED, Infinity)) {
    const text = (decoder ??= new TextDecoder(encodingOf(piece))).decode(piece, { stream: true });
    if (spread === undefined && /^\s*[^\s{]/.test(text)) throw damaged(path, `it is not a ${FORMAT} file`);
    spread ??= /^\s*\{\s*\n/.test(text);
    const parts = spread ? [text] : text.split("\n");
    if (rest.length + parts[0].length > constants.MAX_STRING_LENGTH) throw damaged(path, "a line has no end");
    parts[0] = rest + parts[0];
    rest = parts.pop()!;
    for (const line of parts) yield [line, true];
  }
  yield [rest, false];
}

/** A commit that a crash cut short. Nothing in it was acknowledged or shown. */
function isCutShort(line: string): boolean {
  const written = line.replace(/(?<!\0)\0+$/, "");
  return !parseCommit(written) && '{"seen":{'.startsWith(written.slice(0, 9));
}

export function* readChanges(path: string): Generator<Change> {
  if (!existsSync(path)) return;
  let number = 0;
  for (const [line, ended] of linesOf(path)) {
    if (++number > 1 && (!line.trim() || (!ended && isCutShort(line)))) continue;
    const change = (number > 1 ? parseCommit(line) : parseVersioned(line, path, FORMAT)) as Change;
    if (!isChange(change)) throw damaged(path, `line ${number} is not a state record`);
    yield change;
  }
}

/** A result as it is stored. As bytes it is easy to measure, and far smaller than its objects. */
export function recordOf(result: Held): Buffer {
  return Buffer.from(JSON.stringify(result));
}

/** The next records from `start` on: few enough for one line, or for one write to the output. */
export function batchAt(records: Buffer[], start: number): Buffer[] {
  let bytes = 0;
  return records.slice(start, start + BATCH).filter(({ length }, index) => (bytes += length) <= BATCH_BYTES || !index);
}

export function changeLine(seen: Iterable<[string, Seen]>, records: Buffer[], released: number, head = ""): Buffer {
  const counters = JSON.stringify(Object.fromEntries(seen));
  return Buffer.from(`{${head}"seen":${counters},"held":[${records.join()}],"released":${released}}\n`);
}

/** A whole file: a snapshot with the first batch, and a change for each further one. */
export function* snapshotLines(seen: Map<string, Seen>, records: Buffer[]): Generator<Buffer> {
  let batch = batchAt(records, 0);
  yield changeLine(seen, batch, 0, `"format":"${FORMAT}","version":1,`);
  for (let at = batch.length; at < records.length; at += batch.length) {
    yield changeLine([], (batch = batchAt(records, at)), 0);
  }
}
