// The facts are from Home Assistant's components/sensor/const.py, components/mqtt/sensor.py and components/binary_sensor.
import fc from "fast-check";
import { expect, test } from "vitest";
import { messagesFor } from "../../../../host/gateway/output/discovery.js";
import { decodeObjects } from "../../../../src/transport/bthome/decode.js";
import * as bthome from "../../../../src/transport/bthome/objects.js";
import { bytes, M } from "../../../support/bytes.js";

const NOW = ["measurement"];
const TOTAL = ["total", "total_increasing"];
const ANY = [...NOW, ...TOTAL, "measurement_angle"];

/** For each class, those of its units that BTHome has, and its state classes. It reads U+00B5 as U+03BC. */
const SENSOR_CLASSES = {
  battery: [["%"], NOW],
  carbon_dioxide: [["ppm"], NOW],
  conductivity: [["\u00b5S/cm"], NOW],
  current: [["A"], NOW],
  distance: [["mm", "m"], ANY],
  duration: [["s"], ANY],
  energy: [["kWh"], TOTAL],
  gas: [["m³", "L"], TOTAL],
  humidity: [["%"], NOW],
  illuminance: [["lx"], NOW],
  moisture: [["%"], NOW],
  pm10: [["\u00b5g/m³"], NOW],
  pm25: [["\u00b5g/m³"], NOW],
  power: [["W"], NOW],
  precipitation: [["mm"], ANY],
  pressure: [["hPa"], NOW],
  signal_strength: [["dBm"], NOW],
  speed: [["m/s"], NOW],
  temperature: [["°C"], NOW],
  timestamp: [[undefined], [undefined]],
  volatile_organic_compounds: [["\u00b5g/m³"], NOW],
  voltage: [["V"], NOW],
  volume: [["L", "mL", "m³"], TOTAL],
  volume_flow_rate: [["m³/h"], NOW],
  volume_storage: [["L", "mL", "m³"], NOW],
  water: [["L", "m³"], TOTAL],
  weight: [
    ["kg", "lb"],
    [...NOW, ...TOTAL],
  ],
};

/** For each function, the class and the state in which Home Assistant says what the function's name says. */
const WHEN_TRUE = `batteryLow battery on, charging battery_charging on, carbonMonoxide carbon_monoxide on, cold cold on,
  connectivity connectivity on, door door on, garageDoor garage_door on, gasDetected gas on, generic undefined on,
  heat heat on, light light on, unlocked lock on, wet moisture on, motion motion on, moving moving on,
  occupancy occupancy on, opening opening on, plug plug on, powerOn power on, presence presence on, problem problem on,
  running running on, safe safety off, smoke smoke on, sound sound on, tamper tamper on, vibration vibration on,
  window window on`.split(/,\s+/);

function entitiesOf(objects, more = {}, names = undefined) {
  const readings = decodeObjects(Uint8Array.from(objects));
  const { configs, states } = messagesFor({ status: "ok", address: M, readings, ...more }, "g", names);
  return configs.map(({ topic, payload }, at) => ({ topic, ...JSON.parse(payload), state: states[at + 1].payload }));
}

const SAMPLES = Object.values(bthome).map(({ description_: { id, size } }) =>
  typeof size === "number" ? [id, ...Array(size).fill(1)] : [id, 1, ...Array(1 + size.extra).fill(1)],
);
const ALL = SAMPLES.map((object) => entitiesOf(object)[0]);
const one = (object) => entitiesOf(object)[0];

test("every sensor's unit and state class suit its device class, and every class that fits is used", () => {
  const classed = [...ALL, ...entitiesOf([], { rssi: -70 })].filter(
    ({ topic, device_class }) => topic.includes("/sensor/") && device_class,
  );
  for (const { device_class, unit_of_measurement, state_class } of classed) {
    expect(SENSOR_CLASSES[device_class][0], device_class).toContain(unit_of_measurement);
    expect(SENSOR_CLASSES[device_class][1], device_class).toContain(state_class);
  }
  expect([...new Set(classed.map(({ device_class }) => device_class))].sort()).toEqual(Object.keys(SENSOR_CLASSES));
  expect(one(bthome.dewPoint(1)).device_class).toBe("temperature");
});

test("meters may restart at zero, a tank may fall, and a direction is an angle", () => {
  const meters = "energy energyU24 gas gasU24 water volume volumeMl volumeTenths precipitation".split(" ");
  expect(meters.map((name) => one(bthome[name](1)).state_class)).toEqual(meters.map(() => "total_increasing"));
  expect(one(bthome.storedVolume(1)).state_class).toBe("measurement");
  expect(one(bthome.direction(359))).toMatchObject({ state_class: "measurement_angle", unit_of_measurement: "°" });
});

test("every on/off object shows what its function's name says, and its payload is as it was", () => {
  const shown = (name, value) => {
    const { device_class, state, payload_on, payload_off } = one(bthome[name](value));
    expect(state).toBe(String(value));
    return `${name} ${device_class} ${{ [payload_on]: "on", [payload_off]: "off" }[state]}`;
  };
  const names = Object.keys(bthome).filter((name) => bthome[name].description_.kind === "on-off");
  expect(names.map((name) => shown(name, true)).sort()).toEqual([...WHEN_TRUE].sort());
  const opposites = WHEN_TRUE.map((row) => row.replace(/\w+$/, (state) => (state === "on" ? "off" : "on")));
  expect(names.map((name) => shown(name, false)).sort()).toEqual(opposites.sort());
});

test("what tells of the board itself is diagnostic", () => {
  const diagnostic = ALL.filter(({ entity_category }) => entity_category === "diagnostic").map(({ name }) => name);
  expect([...new Set(diagnostic)].sort().join()).toBe(
    "Battery,Battery charging,Battery low,Channel,Device type,Firmware version,Packet id,Settings revision",
  );
  expect(entitiesOf([], { rssi: -70 })).toMatchObject([
    { state_topic: "sensorseal/5448e68f80a5/signal_strength", state: "-70", entity_category: "diagnostic" },
  ]);
});

test("a value is shown to the step of its object", () => {
  const objects = [bthome.voltage(2.95), bthome.battery(1), bthome.temperatureCoarse(7), bthome.speedS32(1)];
  expect(objects.map((object) => one(object).suggested_display_precision)).toEqual([3, 0, 2, 6]);
});

test("names say how entities differ", () => {
  const names = entitiesOf(bytes("060100" + "070100" + "0b010000" + "1001" + "3a013a01")).map(({ name }) => name);
  expect(names).toEqual(["Mass", "Mass (lb)", "Power", "Power on", "Button 1", "Button 2"]);
});

test("whatever a board sends, each of its entities has a name of its own, and keeps it", () => {
  const packet = fc.array(fc.constantFrom(...SAMPLES), { maxLength: 40, size: "max" });
  fc.assert(
    fc.property(fc.array(packet), (packets) => {
      const names = new Map();
      const entities = packets.flatMap((objects) => entitiesOf(objects.flat(), {}, names));
      const count = (part) => new Set(entities.map(part)).size;
      expect(count(({ name }) => name)).toBe(count(({ topic }) => topic));
      expect(count(({ name, topic }) => name + topic)).toBe(count(({ topic }) => topic));
    }),
    { numRuns: 20 },
  );
});

test("topics and unique ids are those of version 0.1", () => {
  expect(entitiesOf(bytes("2801" + "3a003a01" + "3b0002"))).toMatchObject(
    ["binary_sensor safety_28", "event button_3a_2", "sensor command_3b"]
      .map((entity) => entity.split(" "))
      .map(([component, key]) => ({
        topic: `homeassistant/${component}/sensorseal_5448e68f80a5/${key}/config`,
        unique_id: `sensorseal_5448e68f80a5_${key}`,
        state_topic: `sensorseal/5448e68f80a5/${key}`,
        device: { identifiers: ["sensorseal_5448e68f80a5"] },
      })),
  );
});
