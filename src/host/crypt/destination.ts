// Where the result goes. A file appears whole or not at all.
import { randomBytes } from "node:crypto";
import { existsSync, realpathSync, renameSync, rmSync, statSync, type Stats } from "node:fs";
import { open } from "node:fs/promises";
import { dirname, join } from "node:path";
import { print } from "../output/terminal.js";
import { FileError, fileError } from "./file-error.js";
import type { Chunks } from "./reader.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGXFSZ"] as const;

export interface Destination {
  /** Whether a failure takes back all that was written. A pipe or a device keeps it. */
  atomic: boolean;
  terminal: boolean;
  write(chunks: Chunks): Promise<void>;
}

/** Removes the draft if the process is told to stop. The result ends the watch. */
function removeOnSignal(draft: string): () => void {
  const release = (): void => SIGNALS.forEach((signal) => process.off(signal, stop));
  function stop(signal: NodeJS.Signals): void {
    rmSync(draft, { force: true });
    release();
    process.kill(process.pid, signal);
  }
  for (const signal of SIGNALS) process.on(signal, stop);
  return release;
}

async function writeInto(path: string, chunks: Chunks, draft: boolean): Promise<void> {
  const file = await open(path, draft ? "wx" : "w", 0o600);
  try {
    for await (const chunk of chunks) await file.writeFile(chunk);
    if (draft) await file.sync();
  } finally {
    await file.close();
  }
}

/** Waits until the disk has the file's new name, where the system allows that, since the input may be deleted next. */
async function syncName(file: string): Promise<void> {
  const folder = await open(dirname(file), "r").catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}

function refuseToReplace(path: string): never {
  throw new FileError(`${path} exists already; add --force to replace it`);
}

async function writeWhole(path: string, chunks: Chunks, force: boolean): Promise<void> {
  const file = existsSync(path) ? realpathSync(path) : path;
  const draft = join(dirname(file), `sensorseal-${randomBytes(6).toString("hex")}.draft`);
  const release = removeOnSignal(draft);
  try {
    await writeInto(draft, chunks, true);
    if (!force && existsSync(file)) refuseToReplace(path);
    renameSync(draft, file);
  } finally {
    release();
    if (existsSync(draft)) rmSync(draft);
  }
  await syncName(file);
}

function isFileAt(stats: Stats, path: string): boolean {
  const other = statSync(path, { throwIfNoEntry: false });
  return stats.dev === other?.dev && stats.ino === other.ino;
}

function existingFile(path: string, force: boolean, keyFile?: string): Stats | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) throw new FileError(`cannot write ${path}: it is a folder`);
  if (!stats?.isFile()) return stats;
  if (keyFile !== undefined && isFileAt(stats, keyFile)) throw new FileError(`cannot write ${path}: it holds the key`);
  return force ? stats : refuseToReplace(path);
}

/** A file, or standard output for "-". What can be refused is refused now, before any work. */
export function openDestination(path: string, force: boolean, keyFile?: string): Destination {
  if (path === "-" || path === "/dev/stdout") {
    return {
      atomic: false,
      terminal: process.stdout.isTTY === true,
      async write(chunks): Promise<void> {
        for await (const chunk of chunks) await print(chunk);
      },
    };
  }
  function refuse(error: unknown): never {
    throw fileError(`write ${path}`, error);
  }
  try {
    const atomic = existingFile(path, force, keyFile)?.isFile() ?? true;
    return {
      atomic,
      terminal: false,
      write: (chunks) => (atomic ? writeWhole(path, chunks, force) : writeInto(path, chunks, false)).catch(refuse),
    };
  } catch (error) {
    refuse(error);
  }
}
