// Files that must survive a crash and a second writer.
import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";

/** A file in the folder where the keyring and replay state live unless the user names others. */
export function homeFile(name: string): string {
  return join(process.env.SENSORSEAL_HOME ?? join(homedir(), ".sensorseal"), name);
}

/** Where a path leads, so that a link to a file is neither replaced nor locked apart from it. */
export function target(path: string): string {
  return existsSync(path) ? realpathSync(path) : resolve(path);
}

/** What tells one existing file from every other. */
export function identityOf(file: string | number): string | undefined {
  try {
    // Inode numbers can be too long for a double.
    const { dev, ino } =
      typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return `${dev} ${ino}`;
  } catch {
    return undefined; // Whoever opens it will say why it cannot be reached.
  }
}

/** Whether two paths or descriptors reach one existing file, by whatever links. */
export function isSameFile(first: string | number, second: string | number): boolean {
  const identity = identityOf(first);
  return identity !== undefined && identity === identityOf(second);
}

/** Waits until the disk has the folder's new names. */
export function syncFolder(folder: string): void {
  if (process.platform === "win32") return;
  const descriptor = openSync(folder, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Replaces a file whole or not at all, readable by its owner alone, and waits for the disk. `check` runs at the last
 * moment, and throws to leave the file as it is.
 */
export function writeAtomically(path: string, content: string | Uint8Array, check?: () => void): void {
  const file = target(path);
  const draft = `${file}.${process.pid}.draft`;
  try {
    writeFileSync(draft, content, { mode: 0o600, flush: true });
    check?.();
    renameSync(draft, file);
  } finally {
    rmSync(draft, { force: true });
  }
  syncFolder(dirname(file));
}

/** Parses one of our JSON formats. Errors never quote the text, which may hold keys. */
export function parseVersioned(text: string, path: string, format: string): Record<string, unknown> {
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw damaged(path, "it is not whole JSON");
  }
  if (parsed?.format !== format) throw damaged(path, `it is not a ${format} file`);
  if (typeof parsed.version !== "number") throw damaged(path, "its version is not a number");
  if (parsed.version !== 1) {
    throw new Error(`${path} has format version ${Number(parsed.version)}, and this sensorseal reads 1; upgrade it`);
  }
  return parsed;
}

export function damaged(path: string, cause: string): Error {
  return new Error(`${path} is damaged: ${cause}. It has been left as it is; restore it from a backup`);
}
