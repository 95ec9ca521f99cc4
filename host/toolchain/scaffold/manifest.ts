// A project's package.json.
import { jsonErrorLine } from "../../system/json.js";
import { readTextFile } from "../../system/read.js";

export type Table = Record<string, string>;

export interface Manifest {
  sensorseal?: { board?: unknown };
  scripts?: Table;
  dependencies?: Table;
  devDependencies?: Table;
}

export const LARGEST_MANIFEST = 2 ** 20;

export function readManifest(path: string): Manifest {
  const text = readTextFile(path, LARGEST_MANIFEST);
  let manifest: unknown;
  try {
    manifest = JSON.parse(text);
  } catch (cause) {
    throw new Error(`${path} is not JSON: see line ${jsonErrorLine(text)}`, { cause });
  }
  if (manifest?.constructor !== Object) throw new Error(`${path} does not hold an object`);
  return manifest as Manifest;
}
