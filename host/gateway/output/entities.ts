// What each kind of reading is to Home Assistant. Its MQTT sensor drops an entity whose unit does not suit its class.
import type { Reading } from "../../../src/transport/bthome/decode.js";
import type { Description } from "../../../src/transport/bthome/encoders.js";
import * as encoders from "../../../src/transport/bthome/objects.js";
import { BUTTON_EVENTS, DIMMER_EVENTS } from "../../../src/transport/bthome/special.js";

export interface Entity {
  component: "sensor" | "binary_sensor" | "event";
  name: string;
  config: object;
}

function words(text: string): string[] {
  return text.split(" ");
}

/** Most classes have our name. Our units keep the micro sign U+00B5, which old and new releases both take. */
const SENSOR_CLASSES = new Map([
  ...words(
    "battery temperature humidity pressure illuminance energy power voltage pm25 pm10 carbon_dioxide moisture distance duration current speed gas water volume volume_storage volume_flow_rate precipitation timestamp conductivity volatile_organic_compounds signal_strength",
  ).map((name) => [name, name] as const),
  ["dew_point", "temperature"],
  ["mass", "weight"],
]);
const BINARY_CLASSES = new Map([
  ["generic", undefined],
  ["battery_low", "battery"],
]);
const EVENTS = new Map<string, object>([
  ["button", { device_class: "button", event_types: BUTTON_EVENTS.slice(1) }],
  ["dimmer", { event_types: DIMMER_EVENTS.slice(1) }],
]);

/** A board counts these in RAM, so they restart at zero. With the class "total", that would be negative use. */
const METERS = new Set(words("energy gas water volume precipitation"));

/** These tell of the board, not of what it watches. */
const DIAGNOSTICS = new Set(
  words(
    "battery battery_low battery_charging packet_id signal_strength firmware_version device_type settings_revision channel",
  ),
);
/** These change with every packet, and would fill the recorder. */
const OFF_AT_FIRST = new Set(words("packet_id signal_strength"));

const SENSOR_NAMES = new Map([
  ["pm25", "PM2.5"],
  ["pm10", "PM10"],
  ["uv_index", "UV index"],
]);
/** Each of these is also the name of a quantity. */
const BINARY_NAMES = new Map([
  ["power", "Power on"],
  ["gas", "Gas detected"],
  ["moisture", "Moisture detected"],
]);

const EXTRAS = new Map<string, object>([
  // A state holds at most 255 characters, and a byte takes two.
  ["raw", { value_template: "{{ value[:254] }}" }],
  // A second "toggle" is news too.
  ["command", { force_update: true }],
]);

/** By object id. Left to itself, Home Assistant shows a cell's 2.95 V as 3 V. */
const DECIMALS = new Map(
  Object.values(encoders).map((encode) => {
    const { id, factor = 1 } = (encode as unknown as { description_: Description }).description_;
    return [id, factor.toFixed(6).replace(/0+$/, "").split(".")[1].length];
  }),
);

export function isEvent({ name }: Reading): boolean {
  return EVENTS.has(name);
}

/** A quantity of the kind that boards send on a timer. A board that sends on events often adds its battery. */
export function isMeasurement({ name, value }: Reading): boolean {
  return typeof value === "number" && !DIAGNOSTICS.has(name) && name !== "voltage";
}

function binaryConfig(name: string): object {
  // BTHome's true means safe, and Home Assistant's "on" unsafe. In every other class they agree.
  const on = name !== "safety";
  const device_class = BINARY_CLASSES.has(name) ? BINARY_CLASSES.get(name) : name;
  return { device_class, payload_on: String(on), payload_off: String(!on) };
}

function sensorConfig({ id, name, value, unit }: Reading): object {
  const config = { device_class: SENSOR_CLASSES.get(name), unit_of_measurement: unit, ...EXTRAS.get(name) };
  if (typeof value !== "number") return config;
  // The mean of 359° and 1° is north.
  const measurement = name === "direction" ? "measurement_angle" : "measurement";
  const state_class = METERS.has(name) ? "total_increasing" : measurement;
  return { ...config, state_class, suggested_display_precision: DECIMALS.get(id) };
}

export function entityOf(reading: Reading): Entity {
  const { name, value, instance } = reading;
  const binary = typeof value === "boolean";
  const title =
    (binary ? BINARY_NAMES : SENSOR_NAMES).get(name) ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
  return {
    component: isEvent(reading) ? "event" : binary ? "binary_sensor" : "sensor",
    name: instance ? `${title} ${instance}` : title,
    config: {
      ...(EVENTS.get(name) ?? (binary ? binaryConfig(name) : sensorConfig(reading))),
      entity_category: DIAGNOSTICS.has(name) ? "diagnostic" : undefined,
      enabled_by_default: OFF_AT_FIRST.has(name) ? false : undefined,
    },
  };
}
