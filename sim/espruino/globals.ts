import type { Hardware } from "../hardware.js";
import { createNative } from "../native/index.js";
import { espruinoPins, pinGlobals } from "../pins.js";
import type { Sandbox } from "../sandbox.js";
import { builtinAes } from "./builtin-aes.js";
import { bleGlobals, serialGlobals } from "./io.js";
import { toBytes, type Storage } from "./storage.js";

/** The globals of an Espruino board that firmware and flashing use. */
export function espruinoGlobals(sandbox: Sandbox, hardware: Hardware, storage: Storage): object {
  const { profile, sensors, bluetooth } = hardware;
  const modules: Record<string, object> = {
    Storage: Object.fromEntries(Object.entries(storage).map(([name, action]) => [name, sandbox.whileAlive(action)])),
  };

  function require(name: string): object {
    const source = modules[name] ? undefined : storage.read(name);
    if (source)
      (sandbox.evaluate(`(function(exports){${source}\n})`) as (exports: object) => void)((modules[name] = {}));
    if (!modules[name]) throw new Error(`Module ${name} not found`);
    return modules[name];
  }

  const native: Record<string, unknown> = { ...createNative(sandbox.realm) };
  if (!profile.backends.includes("thumb")) delete native.nativeCall;
  const builtin = builtinAes(profile, sandbox);

  return {
    require,
    ...pinGlobals(sandbox, hardware),
    ...espruinoPins(hardware),
    ...serialGlobals(sandbox, hardware),
    ...(profile.transports.includes("advert") && bleGlobals(sandbox, hardware)),
    ...(builtin && { AES: builtin }),
    E: {
      ...native,
      toUint8Array: (data: string) => new sandbox.realm.Uint8Array(toBytes(data)),
      setConsole: (_: unknown, options?: { force?: boolean }) => void (bluetooth.consoleOpen = !options?.force),
      getTemperature: () => (profile.name === "ESP32" ? sensors.temperature * 1.8 + 32 : sensors.temperature),
      getBattery: () => Math.round(Math.max(0, Math.min(100, (sensors.voltage - 2.2) * 125))),
    },
    process: { env: { BOARD: profile.name, VERSION: "2v29", STORAGE: profile.storage } },
    atob: (text: string) => Buffer.from(text, "base64").toString("latin1"),
    btoa: (data: string) => toBytes(data).toString("base64"),
    getTime: () => hardware.clock.now / 1000,
    getSerial: () => hardware.address.replaceAll(":", "").toLowerCase(),
    reset: () => hardware.restart(false),
    load: () => hardware.restart(true),
  };
}
