import { constants } from "node:buffer";
import { existsSync } from "node:fs";
import { checkPath, damaged, parseVersioned, writeAtomically } from "../system/files.js";
import { lock } from "../system/lock.js";
import { readSmallFile, strictText } from "../system/read.js";
import { deviceProblem, type Device } from "./device.js";

const FORMAT = "sensorseal-keyring";

/** No keyring grows past this. One that is larger already is still read, so that entries can be removed from it. */
const LARGEST = 64 * 2 ** 20;

/** Two entries that share one of these would share nonces or replay state. */
const UNIQUE = ["name", "address", "id", "secret"] as const;

function keyringProblem(devices: Device[]): string | undefined {
  const seen = new Map<string, string>();
  for (const [index, device] of devices.entries()) {
    const problem = deviceProblem(device);
    if (problem) return `device ${index + 1}: ${problem}`;
    for (const field of UNIQUE.filter((name) => device[name] !== undefined)) {
      const other = seen.get(`${field} ${device[field]}`);
      if (other) return `${JSON.stringify(other)} already has that ${field}`;
      seen.set(`${field} ${device[field]}`, device.name);
    }
  }
  return undefined;
}

/** The devices in a keyring's bytes. `path` names it in errors. */
export function parseKeyring(bytes: Uint8Array, path: string): Device[] {
  const { devices } = parseVersioned(strictText(bytes, path), path, FORMAT);
  const problem = Array.isArray(devices) ? keyringProblem(devices) : "it has no list of devices";
  if (problem) throw damaged(path, problem);
  return devices as Device[];
}

function keyringText(devices: Device[]): string {
  return JSON.stringify({ format: FORMAT, version: 1, devices }, null, 2) + "\n";
}

/**
 * Reads a keyring. A damaged one is an error, and is left as it is.
 * @example const receiver = createReceiver({ devices: readKeyring("keyring.json") });
 */
export function readKeyring(path: string): Device[] {
  checkPath(path, "the keyring");
  if (!existsSync(path)) throw new Error(`there is no keyring at ${path}; make one with: sensorseal keygen NAME`);
  return parseKeyring(readSmallFile(path, LARGEST, constants.MAX_STRING_LENGTH), path);
}

/**
 * Changes a keyring under its lock, making it if need be. `change` edits the list in place. `beforeWriting` runs once
 * the new keyring is known to be valid and within its limit. If either throws, nothing is written.
 */
export async function updateKeyring<T>(
  path: string,
  change: (devices: Device[]) => T,
  beforeWriting?: () => void,
): Promise<T> {
  checkPath(path, "the keyring");
  const { check, release } = await lock(path);
  try {
    const devices = existsSync(path) ? readKeyring(path) : [];
    const most = Math.max(LARGEST, Buffer.byteLength(keyringText(devices)));
    const result = change(devices);
    const text = keyringText(devices);
    const problem =
      Buffer.byteLength(text) > most ? `it would grow past ${LARGEST} bytes; remove devices` : keyringProblem(devices);
    if (problem) throw new Error(`the keyring was not changed: ${problem}`);
    beforeWriting?.();
    writeAtomically(path, text, check);
    return result;
  } finally {
    await release();
  }
}
