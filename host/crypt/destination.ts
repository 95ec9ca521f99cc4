// Where the result goes. A file appears whole or not at all.
import { randomBytes } from "node:crypto";
import { existsSync, fstatSync, lstatSync, readlinkSync, realpathSync, renameSync, rmSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { FileError, fileError } from "../system/file-error.js";
import { isSameFile, syncFolder } from "../system/files.js";
import { print } from "../system/terminal.js";
import { writeAll } from "../system/writer.js";
import type { Chunks } from "./reader.js";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Destination {
  /** Whether a failure takes back all that was written. A pipe or a device keeps it. */
  atomic: boolean;
  terminal: boolean;
  write(chunks: Chunks): Promise<void>;
}

/** Paths or descriptors that the result must not be written over, each under the reason why. */
export type Kept = Record<string, string | number | undefined>;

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
  try {
    syncFolder(dirname(file)); // The input may be deleted next.
  } catch {
    // The file is in place, and some folders can be written but not opened or synced.
  }
}

function refuseKept(output: string | number, name: string, kept: Kept): void {
  const found = Object.entries(kept).find(([, file]) => file !== undefined && isSameFile(output, file));
  // A terminal or a socket may well be read and written at once.
  if (found && (typeof output === "number" ? fstatSync(output) : statSync(output)).isFile()) {
    throw new FileError(`cannot write ${name}: ${found[0]}`);
  }
}

function standardOutput(kept: Kept): Destination {
  refuseKept(1, "stdout", kept);
  return {
    atomic: false,
    terminal: process.stdout.isTTY === true,
    async write(chunks): Promise<void> {
      for await (const chunk of chunks) await print(chunk);
    },
  };
}

/** The descriptor behind a path such as /dev/stderr or /dev/fd/3, or behind a link to one. */
function descriptorAt(path: string): number | undefined {
  const folder = realpathSync(dirname(path));
  if (folder === "/dev/fd" || folder === `/proc/${process.pid}/fd`) return Number(basename(path));
  return lstatSync(path).isSymbolicLink() ? descriptorAt(resolve(folder, readlinkSync(path))) : undefined;
}

/** The shell has opened this file, perhaps to append to a log, so it is written to and never replaced. */
function openedFile(descriptor: number, refuse: (error: unknown) => never): Destination {
  async function write(chunks: Chunks): Promise<void> {
    for await (const chunk of chunks) writeAll(descriptor, chunk);
  }
  return { atomic: false, terminal: false, write: (chunks) => write(chunks).catch(refuse) };
}

/** A file, or standard output for "-" and any path to it. What can be refused is refused now, before any work. */
export function openDestination(path: string, force: boolean, kept: Kept, input: string | number): Destination {
  if (path === "-" || path === "/dev/stdout" || isSameFile(path, 1)) return standardOutput(kept);
  function refuse(error: unknown): never {
    throw fileError(`write ${path}`, error);
  }
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new FileError(`cannot write ${path}: it is a folder`);
    refuseKept(path, path, kept);
    const descriptor = existing?.isFile() ? descriptorAt(path) : undefined;
    if (descriptor !== undefined) {
      refuseKept(descriptor, path, { "it is also the input": input });
      return openedFile(descriptor, refuse);
    }
    if (existing?.isFile() && !force) refuseToReplace(path);
    const atomic = existing?.isFile() ?? true;
    return {
      atomic,
      terminal: false,
      write: (chunks) => (atomic ? writeWhole(path, chunks, force) : writeInto(path, chunks, false)).catch(refuse),
    };
  } catch (error) {
    refuse(error);
  }
}
