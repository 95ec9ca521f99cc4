// MQTT messages for Home Assistant. Topics are made of ids and our own names, never of a user's or a board's text.
import type { Reading } from "../../../src/transport/bthome/decode.js";
import type { Result } from "../../results/result.js";
import { senderOf, valueText } from "../../results/text.js";
import type { Held } from "../state/file.js";
import { entityOf, isEvent } from "./entities.js";

export interface Message {
  topic: string;
  payload: string;
  retain: boolean;
}

export const ROOT = "sensorseal";

/** The id of a reading that is no BTHome object. */
const NO_OBJECT = -1;

/** A board's part of its topics. */
export function nodeOf({ device, address }: Result): string {
  return (device ?? address ?? "").replaceAll(":", "").toLowerCase();
}

/** The members of a JSON object from the broker. Anything else has none. */
export function membersOf(payload: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(payload));
  } catch {
    return {};
  }
}

/** The id keeps apart objects that share a name, such as power in watts and power on or off. */
function keyOf({ name, id, instance }: Reading): string {
  return id === NO_OBJECT ? name : [name, id.toString(16).padStart(2, "0"), instance ?? []].flat().join("_");
}

function stateOf(reading: Reading): string {
  const { value } = reading;
  if (!isEvent(reading)) return valueText(reading);
  return JSON.stringify(
    typeof value === "object" && "event" in value
      ? { event_type: value.event, steps: value.steps }
      : { event_type: value },
  );
}

/** The first entity to ask for a name keeps it. Later ones add their unit, or else their key. */
function distinctName(name: string, reading: Reading, topic: string, names: Map<string, string>): string {
  const choices = reading.unit ? [name, `${name} (${reading.unit})`] : [name];
  const chosen = choices.find((choice) => (names.get(choice) ?? topic) === topic) ?? `${name} (${keyOf(reading)})`;
  names.set(chosen, topic);
  return chosen;
}

/**
 * The retained descriptions that a result needs, and the messages that carry it: the packet, then one for each
 * description. `names` gives the config topic that has each name on this board, and is added to.
 */
export function messagesFor(
  result: Held,
  gateway: string,
  names = new Map<string, string>(),
): { configs: Message[]; states: Message[] } {
  const node = nodeOf(result);
  const device = { identifiers: [`${ROOT}_${node}`], name: senderOf(result) };
  const configs: Message[] = [];
  const states = [{ topic: `${ROOT}/${node}/packet`, payload: JSON.stringify({ ...result, gateway }), retain: false }];
  const { readings = [], rssi } = result;
  const signal = rssi === undefined ? [] : [{ id: NO_OBJECT, name: "signal_strength", value: rssi, unit: "dBm" }];
  for (const reading of [...readings, ...signal]) {
    const key = keyOf(reading);
    const { component, name, config } = entityOf(reading);
    const topic = `homeassistant/${component}/${ROOT}_${node}/${key}/config`;
    const state_topic = `${ROOT}/${node}/${key}`;
    const identity = { name: distinctName(name, reading, topic, names), unique_id: `${ROOT}_${node}_${key}` };
    configs.push({ topic, payload: JSON.stringify({ ...identity, state_topic, device, ...config }), retain: true });
    // Home Assistant subscribes only after it has read the config. An event that was retained would happen again.
    states.push({ topic: state_topic, payload: stateOf(reading), retain: component !== "event" });
  }
  return { configs, states };
}
