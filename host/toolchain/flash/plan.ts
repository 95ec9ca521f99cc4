// Decides which secret and which counter a board gets. A fresh counter goes only with a secret that has never left.
import { findPosition, FIRST_COUNTER, LEASE } from "../../../src/transport/counter.js";
import { currentKeys, freshIdentity, rotated, UNKNOWN_BOARD, type Device } from "../../keys/device.js";
import { keyFiles } from "../provision.js";
import { ALL_COUNTERS, type Files, type Survey } from "./attached.js";
import { bodiesIn, heldKeys, KEY_FILES, type KeyView } from "./held-keys.js";
import { OWNER_FILE, ownerIn } from "./owner-file.js";

export interface Consent {
  /** Replace a secret that has been used. */
  newKey?: boolean;
  /** Take a board that belongs to another device. */
  overwrite?: boolean;
}

export interface Plan {
  /** The keyring's entry when the plan was made. */
  before: Device;
  /** The entry to record before a key is sent. The board gets the keys of `rotated(device)`. */
  device: Device;
  /** Where the board's counter stands, if it is kept. */
  keptCounter?: number;
}

export const STATE_FILES = [...KEY_FILES, OWNER_FILE, ALL_COUNTERS];

/** The lowest counter that the board has not leased, or 0 if it has no whole counter file. */
export function counterIn(files: Files): number {
  return findPosition({ list: () => Object.keys(files), read: (name) => files[name] }).next_;
}

function keysOf(device: Device): Uint8Array[] {
  if (!device.secret) return [Buffer.from(device.bindKey!, "hex")];
  const needs = { bindKey: true, linkKeys: true };
  return [device, rotated(device)].flatMap((stage) => Object.values(bodiesIn(keyFiles({ needs }, currentKeys(stage)))));
}

/** For each key that the board holds, whether it is one of this device's. */
function whichAre(device: Device, board: KeyView): boolean[] {
  return Object.values(heldKeys(board)).map((isHeld) => keysOf(device).some((key) => isHeld(key)));
}

function holdsKeyOf(device: Device, board: KeyView): boolean {
  return whichAre(device, board).includes(true);
}

/** Why the board's counter cannot go on under this device's secret, if it cannot. */
function counterProblem(device: Device, board: Survey & KeyView): string | undefined {
  const { serial, files } = board;
  const holdsKey = holdsKeyOf(device, board);
  const owner = ownerIn(files[OWNER_FILE]);
  const counter = counterIn(files);
  if (device.usedBy === UNKNOWN_BOARD ? !holdsKey : (device.usedBy ?? serial) !== serial) {
    return `the key of ${device.name} has gone to another board`;
  }
  if (!counter) return "the board's counter is gone";
  if (owner === undefined ? !holdsKey : owner !== device.id) return `the board's counter is not that of ${device.name}`;
  // Moving to a new counter file skips a lease.
  return counter + 2 * LEASE > 2 ** 32 ? "the board's counter is spent" : undefined;
}

/** The board may know better than the keyring, if that came from a backup. */
function hasLeft(device: Device, board: KeyView): boolean {
  const { files } = board;
  const counted = ownerIn(files[OWNER_FILE]) === device.id && counterIn(files) > FIRST_COUNTER;
  return device.usedBy !== undefined || holdsKeyOf(device, board) || counted;
}

export function nameOfKey(devices: Device[], board: KeyView): string {
  const device = devices.find((candidate) => holdsKeyOf(candidate, board));
  return device ? `the key of ${device.name}` : "a key that is not in this keyring";
}

function ownerProblem(device: Device, devices: Device[], board: Survey & KeyView): string | undefined {
  const { address } = board;
  const others = devices.filter(({ name }) => name !== device.name);
  if (whichAre(device, board).includes(false)) return `the board holds ${nameOfKey(others, board)}`;
  const other = address && others.find((candidate) => candidate.address === address);
  return other ? `the keyring has the board's address for ${other.name}` : undefined;
}

export function withNewIdentity(device: Device, devices: Device[]): Device {
  return { ...device, nextSecret: undefined, usedBy: undefined, ...freshIdentity(devices) };
}

export function newKeyAdvice(name: string): string {
  return `--new-key to give ${name} a new key, which Home Assistant and any other receiver will then need`;
}

/** Throws, naming each flag that is missing, if the board cannot be flashed as asked. */
export function makePlan(before: Device, devices: Device[], board: Survey & KeyView, consent: Consent): Plan {
  currentKeys(before);
  const used = hasLeft(before, board);
  const counter = counterProblem(before, board);
  const owner = ownerProblem(before, devices, board);
  const refusals = [
    owner && !consent.overwrite && `${owner}; add --overwrite to replace it`,
    used && counter && !consent.newKey && `${counter}, so nonces could repeat; add ${newKeyAdvice(before.name)}`,
  ].filter(Boolean);
  if (refusals.length) throw new Error(`${refusals.join(". Also, ")}. Nothing was changed`);
  if (used && consent.newKey) return { before, device: withNewIdentity(before, devices) };
  return { before, device: before, keptCounter: counter ? undefined : counterIn(board.files) };
}
