// Shares the devices among receivers by address, so that each device has one judge and one replay state.
import type { KeySource } from "../receiver/keys.js";

/** Receiver `index` of `count`, from 1. */
export interface Part {
  index: number;
  count: number;
}

export function parsePart(text: string): Part {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (!(index >= 1 && index <= count && count <= 256)) throw new Error("expected a part such as 2/3, of at most 256");
  return { index, count };
}

/** By the address's last byte. A sender whose address is hidden may be anyone's. */
export function isInPart(sender: string, { index, count }: Part): boolean {
  return !sender.includes(":") || parseInt(sender.slice(-2), 16) % count === index - 1;
}

/** Without the others' keys, no disguise can get one packet accepted by two receivers. */
export function keysOfPart(keys: KeySource, part: Part): KeySource {
  return {
    address: keys.address,
    advertKey: (address) => (isInPart(address, part) ? keys.advertKey(address) : undefined),
    addresses: () => keys.addresses().filter((address) => isInPart(address, part)),
    linkKeys: (device, keyId) => keys.linkKeys(device, keyId),
  };
}
