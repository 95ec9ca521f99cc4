// Replay state on disk. The first line is a snapshot; each further line is one commit since. Results that were
// accepted but not yet passed on are kept in the same commit as their counters, so a crash cannot part the two.
import { closeSync, existsSync, fdatasyncSync, openSync, writeFileSync } from "node:fs";
import { damaged, parseVersioned, writeAtomically } from "../files.js";
import { decodeText, readSmallFile } from "../input/text.js";
import { lock } from "../lock.js";
import type { Result } from "./result.js";
import type { ReplayState, Seen } from "./state.js";

const FORMAT = "sensorseal-state";
const LARGEST = 500 * 2 ** 20;
const LEAST_JOURNAL = 20_000;

/** An accepted result, and when it came. */
export interface Held extends Result {
  time: string;
}

interface Change {
  seen: Record<string, Seen>;
  held: Held[];
  /** How many of the oldest held results have been passed on. */
  released: number;
}

/** Replay state that lasts. One process has it at a time. */
export interface StateFile extends ReplayState {
  close(): Promise<void>;
}

export interface Journal extends StateFile {
  /** Oldest first. */
  readonly held: readonly Held[];
  /** Rejects if another process takes the file over. From then on, commits throw. */
  lost: Promise<never>;
  hold(result: Held): void;
  release(count: number): void;
}

function noChange(): Change {
  return { seen: {}, held: [], released: 0 };
}

function isChange(change: Change): boolean {
  if (typeof change?.seen !== "object" || !change.seen || Array.isArray(change.seen)) return false;
  const counters = Object.values(change.seen).every((seen) => Number.isInteger(seen?.counter) && seen.counter >= 0);
  return (
    counters && Array.isArray(change.held) && change.held.every((held) => held?.status === "ok") && change.released >= 0
  );
}

function parseCommit(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function readChanges(path: string): Change[] {
  if (!existsSync(path)) return [];
  const text = decodeText(readSmallFile(path, LARGEST));
  // An editor may have spread a lone snapshot over many lines.
  const [snapshot, ...lines] = /^\s*\{\s*\n/.test(text) ? [text] : text.split("\n");
  // A commit that a crash cut short has no line end. Nothing in it was acknowledged or shown.
  const tail = lines.at(-1)?.replace(/\0+$/, "");
  if (tail !== undefined && !parseCommit(tail) && '{"seen":{'.startsWith(tail.slice(0, 9))) lines.pop();
  const changes = [
    parseVersioned(snapshot, path, FORMAT),
    ...lines.filter((line) => line.trim()).map(parseCommit),
  ] as Change[];
  const bad = changes.findIndex((change) => !isChange(change));
  if (bad >= 0) throw damaged(path, `line ${bad + 1} is not a state record`);
  return changes;
}

/** The state that a file holds, for reading alone. It takes no lock. */
export function readSeen(path: string): Map<string, Seen> {
  return new Map(readChanges(path).flatMap((change) => Object.entries(change.seen)));
}

export async function openJournal(path: string): Promise<Journal> {
  const { check, lost, release: unlock } = await lock(path);
  const seen = new Map<string, Seen>();
  const held: Held[] = [];
  let change = noChange();
  let journalled = 0;
  let uncommitted = 0;
  let descriptor: number | undefined;

  function snapshot(): void {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
    const content = { format: FORMAT, version: 1, seen: Object.fromEntries(seen), held, released: 0 };
    writeAtomically(path, JSON.stringify(content) + "\n", check);
    descriptor = openSync(path, "a");
    journalled = 0;
  }

  function commit(): void {
    if (!uncommitted) return;
    journalled += uncommitted;
    // The first commit rewrites the file, which drops a cut-off line. Later ones do so seldom enough to stay linear.
    if (descriptor === undefined || journalled > LEAST_JOURNAL + 4 * (seen.size + held.length)) snapshot();
    else {
      const line = JSON.stringify(change) + "\n";
      check();
      writeFileSync(descriptor, line);
      fdatasyncSync(descriptor);
    }
    // Nothing may be acknowledged that a successor could have missed when it read the file.
    check();
    change = noChange();
    uncommitted = 0;
  }

  try {
    for (const past of readChanges(path)) {
      for (const [id, value] of Object.entries(past.seen)) seen.set(id, value);
      for (const result of past.held) held.push(result);
      held.splice(0, past.released);
    }
  } catch (error) {
    await unlock();
    throw error;
  }

  return {
    held,
    lost,
    commit,
    get: (id) => seen.get(id),
    set(id, value): void {
      seen.set(id, (change.seen[id] = value));
      uncommitted++;
    },
    hold(result): void {
      held.push(result);
      change.held.push(result);
      uncommitted++;
    },
    release(count): void {
      held.splice(0, count);
      change.released += count;
      uncommitted += count;
    },
    async close(): Promise<void> {
      try {
        if (uncommitted || journalled) snapshot();
      } finally {
        if (descriptor !== undefined) closeSync(descriptor);
        descriptor = undefined;
        await unlock();
      }
    },
  };
}

/**
 * Opens or makes a state file, so that replays are refused across restarts. A damaged one is an error.
 * @example const state = await openState("state.json"); createReceiver({ key, address, state }); await state.close();
 */
export function openState(path: string): Promise<StateFile> {
  return openJournal(path);
}
