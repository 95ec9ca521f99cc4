// Sole use of a file. The lock is an empty folder beside it, whose date its holder keeps moving; one whose date has
// stopped is taken over. A holder that was only suspended may wake to find that, so it checks before each write.
import { closeSync, mkdirSync, mkdtempSync, openSync, renameSync, rmdirSync, statSync, utimesSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { identityOf, removeDrafts, target } from "./files.js";

/** In milliseconds. Every release must agree on the first two. */
const BEAT = 1000;
const STALE = 5000;
const LONGEST_WAIT = 12_000;

export interface Lock {
  /** Throws unless the lock is ours at this moment. */
  check(): void;
  /** Rejects once the lock is found to be lost. */
  lost: Promise<never>;
  /** Gives it up, if it is still ours. */
  release(): Promise<void>;
}

/** What to do for each lock that is still held when the process ends. */
const atExit = new Set<() => void>();

function releaseAll(): void {
  atExit.forEach((release) => release());
}

/** Gives nothing if the action fails with this code. */
function unless<T>(code: string, action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== code) throw error;
    return undefined;
  }
}

/**
 * A rival that found the last lock stale may replace a new folder before its maker has opened it, and both would then
 * hold the same one. So one that is open already takes its place, where the file system can do that.
 */
function openOwn(folder: string): number | undefined {
  let own: string | undefined;
  let descriptor: number | undefined;
  try {
    descriptor = openSync((own = mkdtempSync(folder)), "r");
    renameSync(own, folder);
    return descriptor;
  } catch {
    if (descriptor !== undefined) closeSync(descriptor);
    if (own) rmdirSync(own);
    return unless("ENOENT", () => openSync(folder, "r"));
  }
}

/** Makes the folder, and gives it open: until it is closed, no successor's folder can get its inode number. */
async function take(folder: string): Promise<number | undefined> {
  const start = performance.now();
  let last = { date: NaN, since: start };
  for (;;) {
    const descriptor = unless("EEXIST", () => (mkdirSync(folder), openOwn(folder)));
    if (descriptor !== undefined) return descriptor;
    const date = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? NaN;
    const now = performance.now();
    if (date !== last.date) last = { date, since: now };
    // A date that stands still is stale even in the future, where it was left before the clock went back.
    if (Date.now() - date > STALE || now - last.since > STALE) unless("ENOENT", () => rmdirSync(folder));
    else if (now - start > LONGEST_WAIT) return undefined;
    else await sleep(20 + Math.random() * 100);
  }
}

/** Waits for sole use of a file, which need not exist yet. `title` names it in messages. */
export async function lock(path: string, title = path): Promise<Lock> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const file = target(path);
  const folder = `${file}.lock`;
  let descriptor = await take(folder);
  if (descriptor === undefined) {
    throw new Error(`${title} is in use by another sensorseal process, which holds ${folder}`);
  }
  const identity = identityOf(descriptor);
  const isOurs = (): boolean => descriptor !== undefined && identityOf(folder) === identity;
  let reject!: (error: Error) => void;
  const lost = new Promise<never>((_, fail) => (reject = fail));
  lost.catch(() => undefined);

  function release(): void {
    try {
      if (isOurs()) rmdirSync(folder);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
      clearInterval(heart);
      if (atExit.delete(release) && !atExit.size) process.off("exit", releaseAll);
    }
  }

  function check(): void {
    if (isOurs()) return;
    const cause = "another sensorseal process may have taken it over while this one was suspended";
    const error = new Error(`lost the lock on ${title}, so stopped writing to it; ${cause}`);
    release();
    reject(error);
    throw error;
  }

  const heart = setInterval(() => {
    try {
      check();
      utimesSync(folder, new Date(), new Date());
    } catch {
      // `lost` tells of a loss. A date that could not be moved is tried again.
    }
  }, BEAT).unref();
  if (!atExit.size) process.on("exit", releaseAll);
  atExit.add(release);
  try {
    removeDrafts(file);
  } catch (error) {
    release();
    throw error;
  }
  return { lost, check, release: async () => release() };
}
