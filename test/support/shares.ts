// Expected values, from docs/link-format.md and node:crypto. Nothing here comes from the library.
import { bytes, hex, K, M } from "./bytes.js";
import { le32, nodeCcm } from "./oracle.js";

/** Long multiplication, then the remainder by x^8 + x^4 + x^3 + x + 1. */
export function product(a, b) {
  let sum = 0;
  for (let bit = 0; bit < 8; bit++) if ((b >> bit) & 1) sum ^= a << bit;
  for (let bit = 14; bit > 7; bit--) if ((sum >> bit) & 1) sum ^= 0x11b << (bit - 8);
  return sum;
}

export function referenceShare(data, needed, index) {
  const share = new Uint8Array(4 * Math.ceil(data.length / (4 * needed)));
  for (let row = 0, power = 1; row < needed; row++, power = product(power, index)) {
    for (let at = 0; at < share.length; at++) share[at] ^= product(data[row * share.length + at] ?? 0, power);
  }
  return share;
}

export const neededFor = (objects) => Math.ceil((objects.length / 2 + 8) / 16);

/** Bare shares of these objects, as hex. */
export function sharesOf(objects, counter, { key = K, address = M, count = 2 * neededFor(objects) } = {}) {
  const nonce = bytes(address.replaceAll(":", "") + "9005b1" + le32(counter));
  const sealed = bytes(nodeCcm(bytes(key), nonce, bytes(objects), 8));
  const header = `b1${address.slice(-2).toLowerCase()}${le32(counter)}${hex([objects.length / 2])}`;
  const share = (index) => header + hex([index]) + hex(referenceShare(sealed, neededFor(objects), index));
  return Array.from({ length: count }, (_, index) => share(index));
}

export const advertOf = (share) => `020106${hex([share.length / 2 + 3])}ff9005${share}`;

/** Objects of this many bytes: one raw object, whose reading is `valueOf` them. */
export const rawObjects = (length) => hex([0x54, length - 2, ...Array.from({ length: length - 2 }, (_, i) => i * 7)]);
export const valueOf = (objects) => objects.slice(4);

export function subsets(items, size) {
  if (!size) return [[]];
  return items.flatMap((item, at) => subsets(items.slice(at + 1), size - 1).map((rest) => [item, ...rest]));
}

export function flipped(share, bit) {
  const changed = bytes(share);
  changed[bit >> 3] ^= 1 << (bit & 7);
  return hex(changed);
}
