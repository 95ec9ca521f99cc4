import { toHex } from "../hex.js";
import { fromUtf8 } from "../utf8.js";
import type { Description } from "./encoders.js";
import * as encoders from "./objects.js";
import { BUTTON_EVENTS, COMMANDS, DIMMER_EVENTS, HOLD_CODE } from "./special.js";

/** One decoded object. */
export interface Reading {
  id: number;
  name: string;
  value: number | boolean | string | { event: string; steps: number } | { command: string; arguments: number[] };
  unit?: string;
  /** From 1, where a packet has several objects of this name and unit. */
  instance?: number;
}

/** What Shelly's buttons, which are trigger-based, once sent for a held button. From others it means nothing. */
const OLD_HOLD_CODE = 0xfe;

let descriptions: Map<number, Description> | undefined;

export function describe(id: number): Description | undefined {
  descriptions ??= new Map(
    Object.values(encoders).map((encode) => {
      const description = (encode as unknown as { description_: Description }).description_;
      return [description.id, description];
    }),
  );
  return descriptions.get(id);
}

function scaled(bytes: Uint8Array, { kind, factor = 1 }: Description): number {
  let value = bytes.reduceRight((sum, byte) => sum * 256 + byte, 0);
  if (kind == "signed" && bytes[bytes.length - 1] > 127) value -= 256 ** bytes.length;
  if (factor == 1) return value;
  // As Home Assistant does: to the factor's leading decimal place.
  return Number((value * factor).toFixed(Math.ceil(-Math.log10(factor) - 1e-9)));
}

function valueOf(bytes: Uint8Array, description: Description, triggerBased?: boolean): Reading["value"] | undefined {
  const first = bytes[0];
  switch (description.kind) {
    case "on-off":
      return first > 0;
    case "button":
      if (first == HOLD_CODE || (triggerBased && first == OLD_HOLD_CODE)) return "hold_press";
      return first > 0 && first < 7 ? BUTTON_EVENTS[first] : undefined;
    case "dimmer":
      return first == 1 || first == 2 ? { event: DIMMER_EVENTS[first], steps: (bytes[1] << 24) >> 24 } : undefined;
    case "command":
      return COMMANDS[first] && { command: COMMANDS[first], arguments: Array.from(bytes).slice(1) };
    case "timestamp":
      return new Date(scaled(bytes, description) * 1000).toISOString().replace(".000", "");
    case "text":
      return fromUtf8(bytes) || undefined;
    case "raw":
      return toHex(bytes) || undefined;
    case "version":
      return Array.from(bytes).reverse().join(".");
    default:
      return scaled(bytes, description);
  }
}

export function numberRepeats(found: Reading[]): void {
  const groups = new Map<string, Reading[]>();
  for (const reading of found) {
    const key = `${reading.name} ${reading.unit}`;
    const group = groups.get(key);
    if (group) group.push(reading);
    else groups.set(key, [reading]);
  }
  groups.forEach((group) => group.length > 1 && group.forEach((reading, index) => (reading.instance = index + 1)));
}

/** Whether an object that gives no reading was understood all the same: an idle button or dimmer, or empty text. */
function isIdle(bytes: Uint8Array, { kind }: Description): boolean {
  return kind == "button" || kind == "dimmer" ? !bytes[0] : !bytes.length;
}

/**
 * Reads BTHome objects as Home Assistant does: an unknown id or a cut-off value ends the list, and an unknown event or
 * text that is not UTF-8 gives no reading. Each of those goes to `onUnread`, from its id on. For hosts, not boards.
 * @example decodeObjects(Uint8Array.of(2, 0xca, 9)); // [{ id: 2, name: "temperature", value: 25.06, unit: "°C" }]
 */
export function decodeObjects(
  bytes: Uint8Array,
  onUnread?: (unread: Uint8Array, why: string) => void,
  triggerBased?: boolean,
): Reading[] {
  const found: Reading[] = [];
  for (let at = 0; at < bytes.length;) {
    const start = at;
    const description = describe(bytes[at++]);
    if (!description) {
      onUnread?.(bytes.subarray(start), `object 0x${toHex(bytes.subarray(start, at))} is unknown`);
      break;
    }
    const { id, name, unit, size, kind } = description;
    const length = typeof size == "number" ? size : (bytes[at++] & size.mask) + size.extra;
    if (at + length > bytes.length) {
      onUnread?.(bytes.subarray(start), `${name} is cut short`);
      break;
    }
    const content = bytes.subarray(at, (at += length));
    const value = valueOf(content, description, triggerBased)!;
    if (value === undefined && !isIdle(content, description)) {
      onUnread?.(bytes.subarray(start, at), kind == "text" ? "text is not UTF-8" : `${name} has an unknown event`);
    }
    found.push(unit ? { id, name, value, unit } : { id, name, value });
  }
  numberRepeats(found);
  return found.filter(({ value }) => value !== undefined);
}
