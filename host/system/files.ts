// Files that must survive a crash and a second writer.
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileError } from "./file-error.js";
import { jsonErrorLine } from "./json.js";

/** A file in the folder where the keyring and replay state live unless the user names others. */
export function homeFile(name: string): string {
  return join(process.env.SENSORSEAL_HOME ?? join(homedir(), ".sensorseal"), name);
}

/** The variable that should name that folder, if it is set and empty. */
export function emptyHomeVariable(): string | undefined {
  const variable = process.env.SENSORSEAL_HOME === undefined ? "HOME" : "SENSORSEAL_HOME";
  return process.env[variable]?.trim() === "" ? variable : undefined;
}

/** An empty path would stand for the working folder. */
export function checkPath(path: string, what: string): void {
  if (!path) throw new Error(`the path of ${what} is empty`);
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

function ignore(): void {}

/** Makes a write past the limit on file size fail like any other. A library's own handler could let its signal kill us. */
export function surviveSizeLimit(): void {
  if (!process.listeners("SIGXFSZ").includes(ignore)) process.on("SIGXFSZ", ignore);
}

/** Text, bytes, or bytes in pieces. */
type Content = string | Uint8Array | Iterable<Uint8Array>;

/** Makes a file that does not exist yet, and waits for the disk. If that fails, no file is left. */
export function writeNew(path: string, content: Content, mode = 0o600): void {
  surviveSizeLimit();
  const descriptor = openSync(path, "wx", mode);
  try {
    const pieces = typeof content === "string" || content instanceof Uint8Array ? [content] : content;
    for (const piece of pieces) writeFileSync(descriptor, piece);
    fsyncSync(descriptor);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Replaces a file whole or not at all, by default for its owner alone, and waits for the disk. `check` runs at the last
 * moment, and throws to leave the file as it is.
 */
export function writeAtomically(path: string, content: Content, check?: () => void, mode?: number): void {
  const file = target(path);
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false) {
    throw new Error(`cannot write ${path}: it is not a plain file`);
  }
  const draft = `${file}.${process.pid}.draft`;
  try {
    rmSync(draft, { force: true });
    writeNew(draft, content, mode);
    check?.();
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw fileError(`write ${path}`, error);
  }
  syncFolder(dirname(file));
}

/**
 * Removes the drafts of other writers. One that was suspended after its `check` then has nothing to put in the file's
 * place, and one that was killed leaves no keys behind.
 */
export function removeDrafts(file: string): void {
  const [folder, stem] = [dirname(file), basename(file)];
  for (const name of readdirSync(folder)) {
    const isDraft = name.startsWith(stem) && /^\.\d+\.draft$/.test(name.slice(stem.length));
    if (isDraft) rmSync(join(folder, name), { force: true });
  }
}

/** Not a device, a pipe, a link to a file that is yet to be made, or a file in a folder that takes no draft. */
function isReplaceable(path: string): boolean {
  if (/^\/(dev|proc)\//.test(resolve(path))) return false;
  if (!lstatSync(path, { throwIfNoEntry: false })) return true;
  try {
    accessSync(dirname(realpathSync(path)), constants.W_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** For a file that holds no secret, and keeps its permissions. What cannot be replaced is written in place. */
export function writeWhole(path: string, content: string | Uint8Array): void {
  if (!isReplaceable(path)) return writeFileSync(path, content);
  const mode = statSync(path, { throwIfNoEntry: false })?.mode;
  writeAtomically(path, content, undefined, mode ?? 0o666);
  if (mode !== undefined) chmodSync(path, mode); // The umask may have taken bits away.
}

/** Parses one of our JSON formats. Errors never quote the text, which may hold keys. */
export function parseVersioned(text: string, path: string, format: string): Record<string, unknown> {
  let parsed: Record<string, unknown> | null;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw damaged(path, `it is not whole JSON, at line ${jsonErrorLine(text)}`);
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
