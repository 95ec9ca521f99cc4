// BTHome v1's objects. Each starts with a byte that holds its type (3 bits) and the count of bytes after it (5 bits),
// then its id. The ids and their factors are version 2's, but a number may have any size, and may be a float.
import { decodeObjects, describe, numberRepeats, type Reading } from "../../../src/transport/bthome/decode.js";
import type { Description } from "../../../src/transport/bthome/encoders.js";
import { toHex } from "../../../src/transport/hex.js";
import { join } from "../../../src/transport/words.js";
import type { Result } from "../../results/result.js";

const [UNSIGNED, SIGNED, FLOAT, TEXT, RAW, TIMESTAMP] = [0, 1, 2, 3, 4, 5];

/** IEEE 754's binary16. */
function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size = exponent === 31 ? NaN : exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
  return bits >> 15 ? -size : size;
}

function numberOf(type: number, bytes: Buffer): number {
  const { length } = bytes;
  if (type === UNSIGNED && length <= 6) return bytes.readUIntLE(0, length);
  if (type === SIGNED && length <= 6) return bytes.readIntLE(0, length);
  if (type !== FLOAT) return NaN;
  if (length === 2) return halfFloat(bytes.readUInt16LE());
  return length === 4 ? bytes.readFloatLE() : length === 8 ? bytes.readDoubleLE() : NaN;
}

/** The value of the same object in version 2: null if it is understood and says nothing, as an idle button. */
function asVersion2(object: Uint8Array): Reading["value"] | null | undefined {
  let isRead = true;
  const [reading] = decodeObjects(object, () => (isRead = false));
  return isRead ? (reading?.value ?? null) : undefined;
}

function valueOf(type: number, bytes: Buffer, description: Description): Reading["value"] | null | undefined {
  const { id, kind, size, factor = 1 } = description;
  if (kind === "text" || kind === "raw") {
    return type === (kind === "text" ? TEXT : RAW) ? asVersion2(join([id, bytes.length], bytes)) : undefined;
  }
  if (kind !== "signed" && kind !== "unsigned" && kind !== "on-off") {
    const fits = bytes.length === size && (type <= SIGNED || (type === TIMESTAMP && kind === "timestamp"));
    return fits ? asVersion2(join([id], bytes)) : undefined;
  }
  const number = numberOf(type, bytes);
  if (!Number.isFinite(number)) return undefined;
  if (kind === "on-off") return number !== 0;
  return Number((number * factor).toFixed(Math.max(0, Math.ceil(-Math.log10(factor) - 1e-9))));
}

/** Each object gives its own length, so one that is not understood does not hide those after it. */
export function readingsOfV1(objects: Uint8Array): Pick<Result, "readings" | "unread" | "unreadReason"> {
  const found: Reading[] = [];
  const reasons = new Set<string>();
  let unread = "";
  for (let at = 0; at < objects.length;) {
    const [type, length] = [objects[at] >> 5, objects[at] & 31];
    const object = objects.subarray(at, (at += length + 1));
    const isWhole = length > 1 && at <= objects.length;
    const description = isWhole ? describe(object[1]) : undefined;
    const value = description && valueOf(type, Buffer.from(object.subarray(2)), description);
    if (description) {
      const { id, name, unit } = description;
      found.push({ id, name, value: value!, ...(unit && { unit }) });
    }
    if (value !== undefined) continue;
    unread += toHex(object);
    if (description) reasons.add(`${description.name} has a value that cannot be read`);
    else reasons.add(isWhole ? `object 0x${toHex(object.subarray(1, 2))} is unknown` : "an object is cut short");
  }
  numberRepeats(found);
  const readings = found.filter(({ value }) => value !== undefined && value !== null);
  return unread ? { readings, unread, unreadReason: [...reasons].join("; ") } : { readings };
}
