// A key file is a row of equal slots, and the last whole one counts. A slot: version, body, FCS, then a zero.
import { asBytes, view } from "../base/bytes.js";
import type { Store } from "../hal/interfaces.js";
import { checkSequence, fcs, GOOD_FCS } from "./fcs.js";
import { join } from "./words.js";

const VERSION = 1;

/** One slot; the body is the BTHome key. */
export const ADVERT_KEY_FILE = "ss.key";
export const ADVERT_KEY_SLOT = 20;

/** The body is the identity word, the uplink key and the downlink key. */
export const LINK_KEY_FILE = "ss.link";
export const LINK_KEY_SLOT = 40;

/** Rotation fills a slot and never makes a file: a power cut inside a new file's header costs all of Storage. */
export const LINK_KEY_SLOTS = 32;

export function keySlot(body: Uint8Array): Uint8Array {
  const slot = join([VERSION], asBytes(body));
  return join(slot, checkSequence(slot).concat(0));
}

/** A view of the body of the last whole slot. */
export function lastKey(file: Uint8Array | undefined, slot: number): Uint8Array | undefined {
  for (let at = file ? file.length - slot : -1; at >= 0; at -= slot) {
    if (file![at] == VERSION && !file![at + slot - 1] && fcs(view(file!, at, slot - 1)) == GOOD_FCS) {
      return view(file!, at + 1, slot - 4);
    }
  }
  return undefined;
}

/** Programs a link key into the slot after the last that holds anything, if there is one. */
export function appendLinkKey(store: Store, slot: Uint8Array): void {
  const file = store.read(LINK_KEY_FILE)!;
  let used = file.length;
  while (file[used - 1] == 255) used--;
  const at = Math.ceil(used / LINK_KEY_SLOT) * LINK_KEY_SLOT;
  if (at < file.length) store.write(LINK_KEY_FILE, slot, at);
}
