// Sole use of a file. proper-lockfile keeps a folder beside it, and takes over one whose date has stopped moving. It
// does not know whose folder it touches or removes, so we give it file calls that do.
import fs from "node:fs";
import { dirname } from "node:path";
import lockfile from "proper-lockfile";
import { identityOf, target } from "./files.js";

/** A lock whose holder was killed or suspended is taken over after this many milliseconds. */
const STALE = 5000;

export interface Lock {
  /** Throws unless the lock is ours at this moment. */
  check(): void;
  /** Rejects once the lock is found to be lost. */
  lost: Promise<never>;
  /** Gives it up, if it is still ours. */
  release(): Promise<void>;
}

type Done = (error: unknown, stats?: fs.Stats) => void;

/** A lock folder, from when we make it. */
interface Claim {
  isOurs(): boolean;
  drop(): void;
  calls: object;
}

/** A `stat` for which a date that stands still is stale, even one in the future, left before the clock went back. */
function patientStat(): (folder: string, done: Done) => void {
  let last = { date: NaN, since: 0 };
  return (folder, done) =>
    fs.stat(folder, (error, stats) => {
      if (error) return done(error);
      if (stats.mtimeMs !== last.date) last = { date: stats.mtimeMs, since: performance.now() };
      done(null, performance.now() - last.since > STALE ? Object.assign(stats, { mtime: new Date(0) }) : stats);
    });
}

function claimOn(folder: string): Claim {
  const statWhileWaiting = patientStat();
  let descriptor: number | undefined;
  let identity: string | undefined;
  const isOurs = (): boolean => descriptor !== undefined && identity === identityOf(folder);

  function drop(): void {
    if (descriptor !== undefined) fs.closeSync(descriptor);
    descriptor = undefined;
  }

  function make(): void {
    fs.mkdirSync(folder);
    drop();
    // While it is open, no successor's folder can get its inode number.
    descriptor = fs.openSync(folder, "r");
    identity = identityOf(descriptor);
  }

  /** Before we have made a folder, the one that is removed is a stale one. */
  function remove(): void {
    if (!identity || isOurs()) fs.rmdirSync(folder);
  }

  function touch(date: Date): void {
    if (!isOurs()) throw Object.assign(new Error("the lock is gone"), { code: "ENOENT" });
    fs.utimesSync(folder, date, date);
  }

  const calls = {
    mkdir: (_: string, done: Done) => attempt(make, done),
    rmdir: (_: string, done: Done) => attempt(remove, done),
    rmdirSync: remove,
    utimes: (_: string, _accessed: Date, date: Date, done: Done) => attempt(() => touch(date), done),
    stat: (_: string, done: Done) => (identity ? fs.stat(folder, done) : statWhileWaiting(folder, done)),
  };
  return { isOurs, drop, calls };
}

/** Acts at once, so that nothing comes between a check and its action, and answers as a callback would. */
function attempt(action: () => void, done: Done): void {
  try {
    action();
    process.nextTick(done, null);
  } catch (error) {
    process.nextTick(done, error);
  }
}

/** Waits for sole use of a file, which need not exist yet. */
export async function lock(path: string): Promise<Lock> {
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = target(path);
  const { isOurs, drop, calls } = claimOn(`${file}.lock`);
  let reject!: (error: Error) => void;
  const lost = new Promise<never>((_, fail) => (reject = fail));
  lost.catch(() => undefined);

  function lose(): Error {
    const cause = "another sensorseal process may have taken it over while this one was suspended";
    const error = new Error(`lost the lock on ${path}, so stopped writing to it; ${cause}`);
    drop();
    reject(error);
    return error;
  }

  const retries = { retries: 80, factor: 1, minTimeout: 100, randomize: true };
  const options = { realpath: false, stale: STALE, update: 1000, retries, fs: calls, onCompromised: lose };
  const unlock = await lockfile.lock(file, options).catch((error) => {
    drop();
    if (error.code !== "ELOCKED") throw error;
    throw new Error(`${path} is in use by another sensorseal process, which holds ${file}.lock`, { cause: error });
  });
  return {
    lost,
    check(): void {
      if (!isOurs()) throw lose();
    },
    async release(): Promise<void> {
      try {
        if (isOurs()) await unlock();
      } finally {
        drop();
      }
    },
  };
}
