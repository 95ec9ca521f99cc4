// MQTT messages for Home Assistant. Topics are made of ids and our own names, never of a user's or a board's text.
import type { Reading } from "../../../src/transport/bthome/decode.js";
import { BUTTON_EVENTS, DIMMER_EVENTS } from "../../../src/transport/bthome/special.js";
import { readingLabel, senderOf, valueText } from "../../results/text.js";
import type { Held } from "../state/file.js";

export interface Message {
  topic: string;
  payload: string;
  retain: boolean;
}

const ROOT = "sensorseal";

/** Home Assistant's device classes that have our name and accept our unit. */
const SENSOR_CLASSES = new Set(
  "battery temperature humidity pressure illuminance energy power voltage pm25 pm10 carbon_dioxide moisture distance duration current speed gas water volume_storage volume_flow_rate precipitation timestamp".split(
    " ",
  ),
);
const BINARY_CLASSES = new Map([
  ["generic", undefined],
  ["battery_low", "battery"],
]);
const TOTALS = new Set(["energy", "gas", "water", "precipitation"]);
const EVENTS = new Map<string, readonly string[]>([
  ["button", BUTTON_EVENTS],
  ["dimmer", DIMMER_EVENTS],
]);

function entityOf({ name, value, unit }: Reading): { component: string; config: object } {
  const events = EVENTS.get(name);
  if (events) return { component: "event", config: { event_types: events.slice(1) } };
  if (typeof value === "boolean") {
    const device_class = BINARY_CLASSES.has(name) ? BINARY_CLASSES.get(name) : name;
    return { component: "binary_sensor", config: { device_class, payload_on: "true", payload_off: "false" } };
  }
  const config = {
    device_class: SENSOR_CLASSES.has(name) ? name : undefined,
    unit_of_measurement: unit,
    state_class: typeof value !== "number" ? undefined : TOTALS.has(name) ? "total" : "measurement",
  };
  return { component: "sensor", config };
}

function stateOf(reading: Reading): string {
  const { name, value } = reading;
  if (!EVENTS.has(name)) return valueText(reading);
  return JSON.stringify(
    typeof value === "object" && "event" in value
      ? { event_type: value.event, steps: value.steps }
      : { event_type: value },
  );
}

/** The retained descriptions that a result needs, and the messages that carry it. */
export function messagesFor(result: Held, gateway: string): { configs: Message[]; states: Message[] } {
  const node = (result.device ?? result.address!).replaceAll(":", "").toLowerCase();
  const device = { identifiers: [`${ROOT}_${node}`], name: senderOf(result) };
  const configs: Message[] = [];
  const states = [{ topic: `${ROOT}/${node}/packet`, payload: JSON.stringify({ ...result, gateway }), retain: false }];
  for (const reading of result.readings ?? []) {
    // The id keeps apart objects that share a name, such as power in watts and power on or off.
    const key = [reading.name, reading.id.toString(16).padStart(2, "0"), reading.instance ?? []].flat().join("_");
    const { component, config } = entityOf(reading);
    const state_topic = `${ROOT}/${node}/${key}`;
    const name = readingLabel(reading).replaceAll("_", " ");
    const payload = JSON.stringify({ name, unique_id: `${ROOT}_${node}_${key}`, state_topic, device, ...config });
    configs.push({ topic: `homeassistant/${component}/${ROOT}_${node}/${key}/config`, payload, retain: true });
    // Home Assistant subscribes only after it has read the config. An event that was retained would happen again.
    states.push({ topic: state_topic, payload: stateOf(reading), retain: component !== "event" });
  }
  return { configs, states };
}
