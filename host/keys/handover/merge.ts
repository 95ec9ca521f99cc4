// Brings a parcel's devices into a keyring's.
import type { Device } from "../device.js";
import { markShared } from "./parcel.js";

export interface Merged {
  added: number;
  /** How many were there already, with the same keys. */
  known: number;
  /** The names of the entries that gave way. */
  replaced: string[];
  /** The names of the entries that gained a waiting key. */
  waiting: string[];
  /** How many counters moved forward. */
  advanced: number;
}

/** No two entries of a keyring may agree in one of these. */
const IDENTIFYING = ["name", "address", "id", "secret"] as const;
const MOST_NAMED = 5;

function marksOf(device: Device): string[] {
  return IDENTIFYING.filter((field) => device[field] !== undefined).map((field) => `${field} ${device[field]}`);
}

/** Whether two entries are one device, of which either may know more than the other. */
function isSame(ours: Device, theirs: Device): boolean {
  const keys = (["secret", "bindKey", "id", "keyId"] as const).every((field) => ours[field] === theirs[field]);
  const agree = (field: "address" | "nextSecret"): boolean =>
    !ours[field] || !theirs[field] || ours[field] === theirs[field];
  return keys && agree("address") && agree("nextSecret");
}

function clashText(device: Device, rival: Device): string {
  const field = IDENTIFYING.find((name) => device[name] !== undefined && device[name] === rival[name]);
  return `${JSON.stringify(device.name)} has the ${field} of a different entry, ${JSON.stringify(rival.name)}`;
}

function clashError(clashes: string[]): Error {
  const more = clashes.length > MOST_NAMED ? `; and ${clashes.length - MOST_NAMED} more` : "";
  return new Error(
    `nothing was imported: ${clashes.slice(0, MOST_NAMED).join("; ")}${more}. ` +
      "Name only the devices that you want, or add --replace to forget those entries and their keys for good",
  );
}

/** Edits `devices` in place. Throws at a clash, unless told to replace. */
export function mergeDevices(devices: Device[], incoming: Device[], replace?: boolean): Omit<Merged, "advanced"> {
  const byMark = new Map(devices.flatMap((device) => marksOf(device).map((mark) => [mark, device] as const)));
  const touching = (device: Device): Device[] => [
    ...new Set(marksOf(device).flatMap((mark) => byMark.get(mark) ?? [])),
  ];
  const updated = new Map<Device, Device>();
  const rivals = new Map<Device, string>();
  const added: Device[] = [];
  const waiting: string[] = [];
  for (const theirs of incoming) {
    const twin = touching(theirs).find((ours) => isSame(ours, theirs));
    const device = { ...theirs, ...twin };
    markShared(device);
    for (const rival of touching(device)) if (rival !== twin) rivals.set(rival, clashText(device, rival));
    if (device.nextSecret && !twin?.nextSecret) waiting.push(device.name);
    if (twin) updated.set(twin, device);
    else added.push(device);
  }
  // An entry that is itself being imported cannot give way, or replacing would lose a key that was asked for.
  const both = [...rivals.keys()].find((rival) => updated.has(rival));
  if (both) throw new Error(`nothing was imported: ${rivals.get(both)}, which the file also holds under another name`);
  if (rivals.size && !replace) throw clashError([...rivals.values()]);
  const kept = devices.splice(0).filter((device) => !rivals.has(device));
  for (const device of [...kept, ...added]) devices.push(updated.get(device) ?? device);
  const replaced = [...rivals.keys()].map(({ name }) => name);
  return { added: added.length, known: updated.size, replaced, waiting };
}
