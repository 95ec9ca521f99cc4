// Replay state on disk. Results that were accepted but not yet passed on are kept in the same commit as their
// counters, so a crash cannot part the two. A commit is one appended line, and a rewrite holds only what was committed
// before, so a commit that fails at any step leaves the file, and this process, with the state that they had.
import { closeSync, fdatasyncSync, fstatSync, ftruncateSync, openSync, writeFileSync } from "node:fs";
import type { Seen } from "../../keys/senders.js";
import { FileError, fileError } from "../../system/file-error.js";
import { checkPath, writeAtomically } from "../../system/files.js";
import { lock, type Lock } from "../../system/lock.js";
import { batchAt, changeLine, isSeen, readChanges, recordOf, snapshotLines } from "./format.js";
import type { Held, ReplayState } from "./replay.js";

export type { Held };

/** The file is rewritten once it is twice as large as it need be, and this many bytes more. */
const SLACK = 2 ** 19;

/** Replay state that lasts. One process has it at a time. */
export interface StateFile extends ReplayState {
  close(): Promise<void>;
}

export interface Journal extends StateFile {
  /** The oldest of the results that wait: as many as make one batch. */
  readonly held: readonly Held[];
  /** How many results wait in all, and their size in the file. */
  readonly waiting: number;
  readonly waitingBytes: number;
  /** Rejects if another process takes the file over. From then on, commits throw. */
  lost: Promise<never>;
  hold(result: Held): void;
  release(count: number): void;
  /** Commits counters alone. The result takes them back, and is good until the next commit. */
  commitCounters(): () => void;
}

function sizeOf(records: Buffer[]): number {
  return records.reduce((bytes, { length }) => bytes + length, 0);
}

/** The state that a file holds, for reading alone. It takes no lock. */
export function readSeen(path: string): Map<string, Seen> {
  const seen = new Map<string, Seen>();
  for (const change of readChanges(path)) for (const [id, value] of Object.entries(change.seen)) seen.set(id, value);
  return seen;
}

function readState(path: string): { seen: Map<string, Seen>; records: Buffer[] } {
  const seen = new Map<string, Seen>();
  const records: Buffer[] = [];
  for (const change of readChanges(path)) {
    for (const [id, value] of Object.entries(change.seen)) seen.set(id, value);
    for (const result of change.held) records.push(recordOf(result));
    records.splice(0, change.released);
  }
  return { seen, records };
}

function journalOver(path: string, { check, lost, release: unlock }: Lock): Journal {
  const { seen, records } = readState(path);
  let waitingBytes = sizeOf(records);
  // Since the last commit: the counters set, the records added at the end, and those released at the start.
  const unsaved = new Map<string, Seen>();
  let added = 0;
  let released = 0;
  /** Open once this process has rewritten the file, for as long as it is known to end with a whole commit. */
  let descriptor: number | undefined;
  let size = 0;
  let seenBytes = 0;
  let touched = false;

  function closeFile(): void {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  }

  /** Also drops a cut-off line, and leaves an earlier holder of the lock with a file that nobody reads. */
  function rewrite(): void {
    closeFile();
    const committed = records.slice(0, records.length - added);
    writeAtomically(path, snapshotLines(seen, committed), check);
    descriptor = openSync(path, "a");
    size = fstatSync(descriptor).size;
    seenBytes = size - sizeOf(committed);
  }

  function takeBack(file: number): void {
    try {
      ftruncateSync(file, size);
      fdatasyncSync(file);
    } catch {
      closeFile(); // The next commit, or closing, rewrites it.
    }
  }

  function append(file: number, line: Buffer): void {
    check();
    try {
      writeFileSync(file, line);
      fdatasyncSync(file);
      // Nothing may be acknowledged that a successor could have missed when it read the file.
      check();
    } catch (error) {
      takeBack(file);
      throw error;
    }
    size += line.length;
  }

  function commit(): void {
    if (!unsaved.size && !added && !released) return;
    touched = true;
    try {
      if (descriptor === undefined || size > SLACK + 2 * (seenBytes + waitingBytes)) rewrite();
      append(descriptor!, changeLine(unsaved, records.slice(records.length - added), released));
      for (const [id, value] of unsaved) seen.set(id, value);
      records.splice(0, released);
    } catch (error) {
      records.length -= added;
      waitingBytes = sizeOf(records);
      throw fileError(`write ${path}`, error);
    } finally {
      unsaved.clear();
      added = released = 0;
    }
  }

  function commitCounters(): () => void {
    const before = [...unsaved.keys()].map((id) => [id, seen.get(id)] as const);
    const { length } = changeLine(unsaved, [], 0);
    commit();
    return () => {
      if (!before.length) return;
      for (const [id, value] of before.splice(0)) {
        if (value) seen.set(id, value);
        else seen.delete(id);
      }
      size -= length;
      takeBack(descriptor!);
    };
  }

  /** All is on the disk already, so a disk too full for a second copy is no failure. */
  function fold(): void {
    try {
      rewrite();
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
    }
  }

  return {
    get held(): Held[] {
      return batchAt(records, released).map((record) => JSON.parse(record.toString()));
    },
    get waiting(): number {
      return records.length - released;
    },
    get waitingBytes(): number {
      return waitingBytes;
    },
    lost,
    commit,
    commitCounters,
    get: (id) => unsaved.get(id) ?? seen.get(id),
    set(id, value): void {
      if (!isSeen(value)) throw new Error("a counter is a whole number, from 0");
      unsaved.set(id, value);
    },
    hold(result): void {
      const record = recordOf(result);
      records.push(record);
      waitingBytes += record.length;
      added++;
    },
    release(count): void {
      const gone = records.slice(released, released + count);
      waitingBytes -= sizeOf(gone);
      released += gone.length;
    },
    async close(): Promise<void> {
      try {
        commit();
        if (touched) fold();
      } finally {
        touched = false;
        closeFile();
        await unlock();
      }
    },
  };
}

export async function openJournal(path: string): Promise<Journal> {
  checkPath(path, "the state file");
  const held = await lock(path);
  try {
    return journalOver(path, held);
  } catch (error) {
    await held.release();
    throw error;
  }
}

/**
 * Opens or makes a state file, so that replays are refused across restarts. A damaged one is an error.
 * @example const state = await openState("state.json"); createReceiver({ key, address, state }); await state.close();
 */
export function openState(path: string): Promise<StateFile> {
  return openJournal(path);
}
