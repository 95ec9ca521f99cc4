// What is handed over: devices, and the last counters heard from them.
import { bindKeyOf, deviceProblem, rotated, UNKNOWN_BOARD, type Device } from "../device.js";
import type { Seen } from "../senders.js";
import { advertStateId, linkStateId } from "../senders.js";

export interface Parcel {
  devices: Device[];
  /** By the names that the state file uses. */
  seen: Record<string, Seen>;
}

/** The one field whose form is free. A board's serial number is far shorter. */
const LONGEST_USED_BY = 256;

/** A secret that is in two keyrings counts as used in both, or each might flash a board with a fresh counter. */
export function markShared(device: Device): void {
  if (device.secret) device.usedBy ??= UNKNOWN_BOARD;
}

function stateIdsOf(device: Device): string[] {
  const { address, secret, id } = device;
  const adverts = address ? [device, rotated(device)].map((stage) => advertStateId(address, bindKeyOf(stage))) : [];
  return secret ? [...adverts, linkStateId(id!)] : adverts;
}

/** Takes only the counters of these devices, so that a parcel neither reveals nor touches those of others. */
export function parcelOf(devices: Device[], seen: Map<string, Seen>): Parcel {
  const ids = devices.flatMap(stateIdsOf).filter((id) => seen.has(id));
  return { devices, seen: Object.fromEntries(ids.map((id) => [id, seen.get(id)!])) };
}

function isSeen(seen: Seen | undefined): boolean {
  if (typeof seen?.counter !== "number" || seen.counter >>> 0 !== seen.counter) return false;
  if (seen.reset !== undefined && !(Number.isSafeInteger(seen.reset) && seen.reset >= 0)) return false;
  return seen.tag === undefined || (typeof seen.tag === "string" && /^[\da-f]{8}$/.test(seen.tag));
}

function entryProblem(device: Device): string | undefined {
  const problem = deviceProblem(device);
  if (problem) return problem;
  const { address, usedBy, secret, id, keyId, nextSecret } = device;
  if ([address, usedBy].some((text) => text !== undefined && typeof text !== "string")) return "a field is not text";
  if (usedBy && usedBy.length > LONGEST_USED_BY) return `its usedBy is over ${LONGEST_USED_BY} characters`;
  return !secret && [id, keyId, nextSecret].some((field) => field !== undefined)
    ? "it has a link's fields, and no secret"
    : undefined;
}

/** Anyone who has the public key can make a file, so its content is checked like any input. No error quotes it. */
export function checkedParcel(content: unknown, path: string, action = "imported"): Parcel {
  const { devices, seen } = (content ?? {}) as Partial<Parcel>;
  const invalid = (cause: string): Error => new Error(`${path} cannot be ${action}: ${cause}`);
  if (!Array.isArray(devices)) throw invalid("it holds no list of devices");
  if (typeof seen !== "object" || !seen || !Object.values(seen).every(isSeen)) throw invalid("a counter is not valid");
  const known = devices.map((device, index): Device => {
    const problem = entryProblem(device);
    if (problem) throw invalid(`device ${index + 1}: ${problem}`);
    const { name, address, bindKey, secret, id, keyId, nextSecret, usedBy } = device;
    return { name, address, bindKey, secret, id, keyId, nextSecret, usedBy };
  });
  // A counter that came without its used reset would be opened again by a keyring that has that reset.
  const counters = Object.entries(seen).map(
    ([id, { counter, tag, reset }]) => [id, reset ? { counter, tag, reset } : { counter, tag }] as const,
  );
  return parcelOf(known, new Map(counters));
}
