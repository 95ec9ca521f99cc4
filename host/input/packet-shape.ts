// What bytes look like, to tell a packet from an address beside it. The receiver is the one that judges a packet.
import { decodeObjects } from "../../src/transport/bthome/decode.js";
import { ENCRYPTED, HAS_ADDRESS, UUID_HIGH, UUID_LOW, VERSION_2 } from "../../src/transport/bthome/format.js";
import { COMPANY_HIGH, COMPANY_LOW, SHARE_VERSION_1 } from "../../src/transport/dispersal/format.js";
import { toHex } from "../../src/transport/hex.js";
import { HEADER, MESSAGE, NOTICE, TAG, VERSION_1 } from "../../src/transport/link/format.js";
import { FLAG } from "../../src/transport/link/framing.js";

/**
 * `whole` adds up to its last byte, which other bytes seldom do. `sealed` is BTHome whose ciphertext cannot be checked
 * here, and `opaque` a frame, a share or BTHome v1. `broken` starts as BTHome, and does not add up.
 */
export type Shape = "whole" | "sealed" | "opaque" | "broken" | "none";

export const ADDRESS_BYTES = 6;

const RESERVED = 0x18;
const SHORTEST_SEALED = 11;
const VERSION_1_UUIDS = [0x1c, 0x1e].flatMap((low) => [
  [low, 0x18],
  [0x18, low],
]);
const HCI_EVENT = [0x04, 0x3e];

function startsWith(bytes: Uint8Array, ...start: number[]): boolean {
  return start.every((byte, at) => bytes[at] === byte);
}

function serviceDataShape(data: Uint8Array): Shape {
  if ((data[0] & (0xe0 | RESERVED)) !== VERSION_2) return "none";
  if (data[0] & ENCRYPTED) return data.length < SHORTEST_SEALED ? "broken" : "sealed";
  const objects = data.subarray(data[0] & HAS_ADDRESS ? 7 : 1);
  let whole = objects.length > 0;
  decodeObjects(objects, () => (whole = false), true);
  return whole ? "whole" : "broken";
}

/** Whether the elements' lengths add up, and one of them holds service or manufacturer data. */
function isAdvert(bytes: Uint8Array): boolean {
  let at = 0;
  let holdsData = false;
  for (; bytes[at]; at += bytes[at] + 1) holdsData ||= [0x16, 0xff].includes(bytes[at + 1]);
  return holdsData && at <= bytes.length && bytes.subarray(at).every((byte) => !byte);
}

function isOpaque(bytes: Uint8Array): boolean {
  if (VERSION_1_UUIDS.some((uuid) => startsWith(bytes, ...uuid))) return true;
  if (bytes.length < HEADER + 1) return false;
  if (bytes[0] === FLAG) return bytes.at(-1) === FLAG;
  const isFrame = [MESSAGE, NOTICE].includes((bytes[0] & ~7) ^ VERSION_1) && bytes.length >= HEADER + TAG;
  return isFrame || bytes[0] === SHARE_VERSION_1 || startsWith(bytes, COMPANY_LOW, COMPANY_HIGH, SHARE_VERSION_1);
}

export function shapeOf(bytes: Uint8Array): Shape {
  const afterUuid = startsWith(bytes, UUID_LOW, UUID_HIGH) || startsWith(bytes, UUID_HIGH, UUID_LOW);
  const shape = serviceDataShape(bytes.subarray(afterUuid ? 2 : 0));
  if (shape !== "none") return shape;
  if (isAdvert(bytes) || startsWith(bytes, ...HCI_EVENT, bytes.length - 3)) return "whole";
  return isOpaque(bytes) ? "opaque" : "none";
}

/** Whether they start as nearly all BTHome does, bare or in an advert, which few bytes do by chance. */
export function hasUsualStart(bytes: Uint8Array): boolean {
  return /^(4[0145]|d2fc|fcd2|0201..|..16d2fc)/.test(toHex(bytes.subarray(0, 4)));
}

/** Whether six bytes follow whole objects, and would give readings, but not in the rising order that senders keep. */
export function mayEndInAddress(bytes: Uint8Array): boolean {
  if (shapeOf(bytes.subarray(0, -ADDRESS_BYTES)) !== "whole") return false;
  const unread: number[] = [];
  const readings = decodeObjects(bytes.subarray(-ADDRESS_BYTES), ([id]) => unread.push(id));
  const ids = [...readings.map(({ id }) => id), ...unread.slice(-1)];
  return ids.some((id, at) => id < ids[at - 1]);
}

export function isPacket(bytes: Uint8Array): boolean {
  return !["broken", "none"].includes(shapeOf(bytes));
}
