import type { Device } from "../device.js";

/** The devices with these names, or all of them if there are no names. `path` is the file that they came from. */
export function chooseDevices(devices: Device[], names: string[], path: string): Device[] {
  if (!devices.length) throw new Error(`${path} holds no devices`);
  const present = new Set(devices.map(({ name }) => name));
  const missing = names.find((name) => !present.has(name));
  if (missing !== undefined) throw new Error(`${path} has no device named ${JSON.stringify(missing)}`);
  const wanted = new Set(names);
  return names.length ? devices.filter(({ name }) => wanted.has(name)) : devices;
}
