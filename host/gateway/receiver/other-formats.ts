// Names the formats of other sensors, which we do not read, so that their owners know what to change.
import { toHex } from "../../../src/transport/hex.js";

const SWITCH = "; set the thermometer's advertising type to BTHome v2";

/** Thermometers' custom firmware uses one UUID for four formats, which differ in length. */
const THERMOMETERS = new Map([
  [8, "ATC's encrypted"],
  [11, "pvvx's encrypted"],
  [13, "ATC1441's"],
  [15, "pvvx's custom"],
]);

const SERVICES = new Map([
  [0xfe95, "Xiaomi's MiBeacon"],
  [0xfdcd, "Qingping's"],
  [0xfd3d, "SwitchBot's"],
  [0xfeaa, "the Eddystone"],
]);

/** By the first bytes of manufacturer data. */
const MAKERS = Object.entries({
  "9904": "RuuviTag's",
  "88ec": "Govee's",
  e102: "Victron's",
  "4c000215": "the iBeacon",
});

function refusal(format: string | undefined, advice = ""): string | undefined {
  return format && `this is ${format} format, which sensorseal does not read${advice}`;
}

/** `data` is what follows the UUID. */
export function otherService(uuid: number, data: Uint8Array): string | undefined {
  if (uuid !== 0x181a) return refusal(SERVICES.get(uuid));
  const format = THERMOMETERS.get(data.length);
  return format ? refusal(format, SWITCH) : refusal("the Environmental Sensing (0x181A)");
}

export function otherMaker(data: Uint8Array): string | undefined {
  const start = toHex(data.subarray(0, 4));
  return refusal(MAKERS.find(([prefix]) => start.startsWith(prefix))?.[1]);
}

/**
 * A thermometer's plain data with no UUID. It starts with the address, whose first byte there may look like BTHome's.
 * Where the sender is not known, the prefix that Telink gives these thermometers' addresses shows it.
 */
export function bareThermometer(data: Uint8Array, sender?: string): string | undefined {
  if (data.length !== 13 && data.length !== 15) return undefined;
  const start = data.subarray(0, 6);
  const address = toHex(data.length === 15 ? start.toReversed() : start);
  const isOwn = sender ? address === sender.replaceAll(":", "").toLowerCase() : address.startsWith("a4c138");
  return isOwn ? otherService(0x181a, data) : undefined;
}
