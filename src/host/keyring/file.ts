import { existsSync } from "node:fs";
import { damaged, parseVersioned, writeAtomically } from "../files.js";
import { readTextFile } from "../input/text.js";
import { lock } from "../lock.js";
import { deviceProblem, type Device } from "./device.js";

const FORMAT = "sensorseal-keyring";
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

/**
 * Reads a keyring. A damaged one is an error, and is left as it is.
 * @example const receiver = createReceiver({ devices: readKeyring("keyring.json") });
 */
export function readKeyring(path: string): Device[] {
  if (!existsSync(path)) throw new Error(`there is no keyring at ${path}; make one with: sensorseal keygen NAME`);
  const { devices } = parseVersioned(readTextFile(path, LARGEST), path, FORMAT);
  const problem = Array.isArray(devices) ? keyringProblem(devices) : "it has no list of devices";
  if (problem) throw damaged(path, problem);
  return devices as Device[];
}

/** Changes a keyring under its lock, making it if need be. `change` edits the list in place; if it throws, nothing is written. */
export async function updateKeyring<T>(path: string, change: (devices: Device[]) => T): Promise<T> {
  const { check, release } = await lock(path);
  try {
    const devices = existsSync(path) ? readKeyring(path) : [];
    const result = change(devices);
    const problem = keyringProblem(devices);
    if (problem) throw new Error(`the keyring was not changed: ${problem}`);
    writeAtomically(path, JSON.stringify({ format: FORMAT, version: 1, devices }, null, 2) + "\n", check);
    return result;
  } finally {
    await release();
  }
}
