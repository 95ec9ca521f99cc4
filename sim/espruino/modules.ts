// Espruino's `require`, and its built-in modules.
import { createHash } from "node:crypto";
import { conform, unmodelled } from "../conform.js";
import { doingNothing, type Context, type Members } from "./context.js";
import { toBytes } from "./data.js";
import type { MappedFlash } from "./mapped-flash.js";
import type { Names } from "./names.js";
import { storageModule } from "./storage-module.js";
import type { Storage } from "./storage.js";

export function moduleGlobals(context: Context, names: Names, storage: Storage, flash: MappedFlash): Members {
  const { sandbox, hardware } = context;
  const { Storage, StorageFile } = storageModule(context, storage, flash);
  const cache = new Map<string, unknown>();

  const hash = (name: string) => (data: unknown) =>
    new sandbox.realm.Uint8Array(createHash(name).update(toBytes(data)).digest()).buffer;
  const builtIn: Record<string, () => Members> = {
    Storage: () => Storage,
    Flash: () => ({ erasePage: sandbox.whileAlive(flash.erasePage) }),
    neopixel: () => doingNothing("write"),
    crypto: () => ({
      ...Object.fromEntries([1, 224, 256, 384, 512].map((bits) => [`SHA${bits}`, hash(`sha${bits}`)])),
      AES: sandbox.globals.AES,
    }),
  };

  function run(source: string): unknown {
    const module = { exports: new sandbox.realm.Object() };
    const body = sandbox.evaluate(`(function(exports,module){${source}\n})`);
    (body as (...values: object[]) => void).call(module.exports, module.exports, module);
    return module.exports;
  }

  function load(name: string): unknown {
    const isBuiltIn = names.require.includes(name);
    if (isBuiltIn && names[name]) {
      const module = Object.assign(new sandbox.realm.Object(), builtIn[name]?.());
      conform(module, name, names[name]);
      return module;
    }
    const source = storage.read(name) ?? hardware.stored?.get(name);
    if (source) return run(source);
    if (name === "EspruinoWiFi") return load("Wifi");
    if (isBuiltIn) unmodelled(`The module ${name}`)();
    if (hardware.stored?.has(name))
      hardware.note(`${name} is said to be in the board's Storage; to simulate it, put a copy in modules/${name}.js`);
    throw new Error(`Module ${name} not found`);
  }

  return {
    StorageFile,
    require(name: string): unknown {
      if (!cache.has(name)) cache.set(name, load(name));
      return cache.get(name);
    },
    Modules: {
      addCached: (name: string, source: string) => void cache.set(name, run(source)),
      getCached: () => sandbox.listOf(cache.keys()),
      removeCached: (name: string) => void cache.delete(name),
      removeAllCached: () => cache.clear(),
    },
  };
}
