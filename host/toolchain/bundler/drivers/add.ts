// Saves drivers, and those that they need, in modules/. Nothing is written until all have been read and checked.
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { UsageError } from "../../../system/errors.js";
import { encodingOf, readSmallFile } from "../../../system/read.js";
import { parseFile } from "../app/syntax.js";
import { placeName, Refusal, shownPath } from "../place.js";
import { isFirmwareModule } from "./built-in.js";
import { driverFiles, isDriverName, isFile } from "./names.js";
import { isOptional, requiresIn } from "./requires.js";
import { LARGEST_DRIVER, type DriverSource } from "./source.js";

const MOST_DRIVERS = 64;

export interface AddedDriver {
  path: string;
  outcome: "added" | "replaced" | "unchanged" | "kept";
  bytes: Uint8Array;
}

interface Wanted {
  name: string;
  /** The file that requires it, unless the user named it. */
  by?: string;
  optional?: boolean;
}

function textOf(bytes: Uint8Array, file: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch (cause) {
    throw new Error(`${file} is neither UTF-8 nor UTF-16; if it is a driver, save it as UTF-8`, { cause });
  }
}

/** Checks that this is a driver, and gives the others that it requires. */
function neededBy(bytes: Uint8Array, file: string): Wanted[] {
  const text = textOf(bytes, file);
  if (/^\s*</.test(text)) throw new Error(`${file} is a web page, not a driver`);
  try {
    const program = parseFile(text);
    if (!program.body.length) throw new Error(`${file} is empty`);
    return requiresIn(program).flatMap((site) => {
      const name = site.name?.replace(/^\.\//, "");
      return name && isDriverName(name) && !isFirmwareModule(name)
        ? { name, by: file, optional: isOptional(site) }
        : [];
    });
  } catch (cause) {
    if (!(cause instanceof Refusal)) throw cause;
    const place = placeName(file, text.slice(0, cause.offset).split("\n").length);
    throw new Error(`${place}: this is not JavaScript that can be built: ${cause.message}`, { cause });
  }
}

async function obtain(
  wanted: Wanted,
  source: DriverSource,
  folder: string,
  force: boolean,
): Promise<AddedDriver | undefined> {
  const { name, by, optional } = wanted;
  const files = driverFiles(name);
  // The file that a build would take now. A new copy goes in its place, so that neither hides the other.
  const present = files.map((file) => join(folder, file)).find(isFile);
  const old = present === undefined ? undefined : readSmallFile(present, LARGEST_DRIVER);
  if (old && by) return { path: present!, outcome: "kept", bytes: old };
  for (const file of files) {
    const bytes = await source.read(file);
    if (!bytes) continue;
    if (!old) return { path: join(folder, file), outcome: "added", bytes };
    const same =
      old.toString("latin1").replaceAll("\r", "") === Buffer.from(bytes).toString("latin1").replaceAll("\r", "");
    if (same || force) return { path: present!, outcome: same ? "unchanged" : "replaced", bytes };
    throw new Error(`${shownPath(present!)} differs from the one at ${source.title}; --force replaces it`);
  }
  if (optional) return undefined;
  throw new Error(`${source.title} has no ${files[0]}${by ? `, which ${by} requires` : "; names are case-sensitive"}`);
}

function save(drivers: AddedDriver[], folder: string): void {
  const changed = drivers.filter(({ outcome }) => outcome === "added" || outcome === "replaced");
  const draftOf = (path: string): string => `${path}.${process.pid}.draft`;
  mkdirSync(folder, { recursive: true });
  try {
    for (const { path, bytes } of changed) writeFileSync(draftOf(path), bytes);
    for (const { path } of changed) renameSync(draftOf(path), path);
  } catch (error) {
    for (const { path, outcome } of changed) {
      rmSync(draftOf(path), { force: true });
      if (outcome === "added" && isFile(path)) rmSync(path);
    }
    throw error;
  }
}

function checkName(name: string): void {
  if (!isDriverName(name))
    throw new UsageError(
      `${JSON.stringify(name)} is not a driver's name, such as BME280; a URL or folder goes in --from`,
    );
  if (isFirmwareModule(name)) throw new UsageError(`${name} is part of Espruino's firmware, and not a file to add`);
}

/** A driver that is only needed by another is kept as it is. One that is named is replaced only with `force`. */
export async function addDrivers(
  names: string[],
  source: DriverSource,
  folder: string,
  force = false,
): Promise<AddedDriver[]> {
  names.forEach(checkName);
  const queue: Wanted[] = names.map((name) => ({ name }));
  const drivers = new Map<string, AddedDriver>();
  for (const wanted of queue) {
    const [key] = driverFiles(wanted.name);
    if (drivers.has(key)) continue;
    if (drivers.size === MOST_DRIVERS) throw new Error(`that takes more than ${MOST_DRIVERS} drivers`);
    const driver = await obtain(wanted, source, folder, force);
    if (!driver) continue;
    drivers.set(key, driver);
    queue.push(...neededBy(driver.bytes, driver.outcome === "kept" ? shownPath(driver.path) : basename(driver.path)));
  }
  save([...drivers.values()], folder);
  return [...drivers.values()];
}
