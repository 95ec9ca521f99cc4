import { randomBytes, randomInt } from "node:crypto";
import { deriveKeys, type DeviceKeys } from "./derive.js";

/** One entry of a keyring, as stored. Keys are hex. It has a `secret` or, if another firmware runs it, a `bindKey`. */
export interface Device {
  name: string;
  /** The Bluetooth address, in upper case with colons. */
  address?: string;
  bindKey?: string;
  secret?: string;
  /** The link's 24-bit device id and 3-bit key id. They come with `secret`. */
  id?: number;
  keyId?: number;
  /** The secret that a rotation is moving to. Until the board confirms it, both are accepted. */
  nextSecret?: string;
  /** Set before the secret leaves this computer: the serial number of the one board that may have it. */
  usedBy?: string;
  /** With `bindKey`: when its owner last said that its counter had restarted, in milliseconds since 1970. */
  reset?: number;
}

/** For a secret that came from elsewhere, and may have been used by any board. */
export const UNKNOWN_BOARD = "unknown";

const KEY = /^[\da-f]{32}$/;

function within(value: unknown, limit: number): boolean {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit;
}

/** What is wrong with an entry, if anything. It never quotes a key. */
export function deviceProblem(device: Device): string | undefined {
  if (typeof device?.name !== "string" || !/^[^\p{Cc}\p{Cs}]{1,64}$/u.test(device.name) || !device.name.trim()) {
    return "a name is 1 to 64 characters, with no control characters";
  }
  if (device.address !== undefined && !/^([\dA-F]{2}:){5}[\dA-F]{2}$/.test(device.address))
    return "its address is not valid";
  const keys = [device.bindKey, device.secret, device.nextSecret].filter((key) => key !== undefined);
  if (keys.some((key) => typeof key !== "string" || !KEY.test(key))) return "one of its keys is not 32 hex digits";
  if (!device.secret === !device.bindKey) return "it needs either a secret or a bind key";
  if (device.secret && !(within(device.id, 2 ** 24) && within(device.keyId, 8))) return "its id or key id is not valid";
  if (device.reset !== undefined && !within(device.reset, 2 ** 53)) return "its reset is not valid";
  return undefined;
}

export function newSecret(): string {
  return randomBytes(16).toString("hex");
}

/** A new secret and id, for a board whose counter starts afresh. */
export function freshIdentity(others: Device[]): Required<Pick<Device, "secret" | "id" | "keyId">> {
  const id = randomInt(1, 2 ** 24);
  return others.some((other) => other.id === id) ? freshIdentity(others) : { secret: newSecret(), id, keyId: 0 };
}

/** The keys of a device that has a secret. */
export function currentKeys(device: Device): DeviceKeys {
  if (!device.secret)
    throw new Error(`${device.name} has only a bind key, so it can be listened to but not flashed or sent to`);
  return deriveKeys(Buffer.from(device.secret, "hex"), device.id, device.keyId);
}

/** The device as it will be once its rotation is done. */
export function rotated({ nextSecret, ...device }: Device): Device {
  return nextSecret ? { ...device, secret: nextSecret, keyId: (device.keyId! + 1) % 8 } : device;
}

export function bindKeyOf(device: Device): Uint8Array {
  return device.bindKey ? Buffer.from(device.bindKey, "hex") : currentKeys(device).bindKey;
}

/** Lets each receiver take one packet whose counter has gone back, and count on from there. */
export function markReset(device: Device): void {
  if (device.secret) {
    throw new Error(
      `${device.name} runs sensorseal, whose counter never restarts, so what was refused is an old packet or comes ` +
        "from a copy of the board. If it has lost its counter, flash it with a new key",
    );
  }
  device.reset = Math.max(Date.now(), (device.reset ?? 0) + 1);
}

export function findDevice(devices: Device[], name: string): Device {
  const device = devices.find((candidate) => candidate.name === name);
  if (!device) throw new Error(`the keyring has no device named ${JSON.stringify(name)}; see: sensorseal keys list`);
  return device;
}
