// Finds the key for a packet, in a keyring or from one key given by hand.
import { fastAes, type Cipher } from "../../../src/aes/index.js";
import type { LinkKeys } from "../../../src/transport/link/keys.js";
import { deriveKeys } from "../../keys/derive.js";
import { bindKeyOf, currentKeys, rotated, type Device } from "../../keys/device.js";
import { advertStateId } from "../../keys/senders.js";

export interface AdvertKey {
  name?: string;
  address: string;
  nonce: Uint8Array;
  cipher: Cipher;
  stateId: string;
  /** Only for another maker's device in a keyring: its last reset, or 0. */
  reset?: number;
}

export interface KeySource {
  /** The address to assume for a packet that comes with none. */
  address?: string;
  advertKey(address: string): AdvertKey | undefined;
  /** The addresses to try where a scanner hides the real one. */
  addresses(): string[];
  linkKeys(device: number, keyId: number): (LinkKeys & { name?: string }) | undefined;
}

function advertKey(address: string, key: Uint8Array, name?: string): AdvertKey {
  const nonce = new Uint8Array(13);
  nonce.set(Buffer.from(address.replaceAll(":", ""), "hex"));
  return { name, address, nonce, cipher: fastAes(key), stateId: advertStateId(address, key) };
}

/** One key: the bind key for adverts, from `address` or else from anyone, and the device's secret for link frames. */
export function singleKey(key: Uint8Array, address?: string): KeySource {
  const derived = deriveKeys(key);
  let last: AdvertKey | undefined;
  return {
    address,
    advertKey: (sender) =>
      address && sender !== address ? undefined : last?.address === sender ? last : (last = advertKey(sender, key)),
    addresses: () => (address ? [address] : []),
    linkKeys: (device, keyId) => ({ ...derived, device, keyId }),
  };
}

/** A keyring's keys, each derived and expanded when it is first needed. */
export function keyringKeys(devices: Device[], address?: string): KeySource {
  const byAddress = new Map(devices.flatMap((device) => (device.address ? [[device.address, device] as const] : [])));
  const byId = new Map(devices.map((device) => [device.id, device]));
  const expanded = new Map<string, AdvertKey>();
  const derived = new Map<string, LinkKeys & { name: string }>();
  return {
    address,
    addresses: () => [...byAddress.keys()],
    advertKey(sender): AdvertKey | undefined {
      const device = byAddress.get(sender);
      if (device && !expanded.has(sender)) {
        const key = advertKey(sender, bindKeyOf(device), device.name);
        if (device.bindKey) key.reset = device.reset ?? 0;
        expanded.set(sender, key);
      }
      return expanded.get(sender);
    },
    linkKeys(id, keyId): ReturnType<KeySource["linkKeys"]> {
      const device = byId.get(id);
      const match = device && [device, rotated(device)].find((candidate) => candidate.keyId === keyId);
      const slot = `${id} ${keyId}`;
      if (match && !derived.has(slot)) derived.set(slot, { ...currentKeys(match), name: match.name });
      return derived.get(slot);
    },
  };
}
