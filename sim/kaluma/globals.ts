import { conform, unmodelled } from "../conform.js";
import type { Hardware } from "../hardware.js";
import { makeRepeatable } from "../repeatable.js";
import type { Sandbox } from "../sandbox.js";
import { busModules } from "./buses.js";
import type { FileSystem } from "./files.js";
import { ABSENT, NAMES } from "./names.js";
import { kalumaPins } from "./pins.js";
import { kalumaTimers } from "./timers.js";

type Members = Record<string, unknown>;
type Classes = Record<string, new (...values: unknown[]) => object>;

const HEAP_HEADER = 8;

export function addGlobals(sandbox: Sandbox, hardware: Hardware, files: FileSystem): void {
  const { globals, realm } = sandbox;
  const { profile, address } = hardware;
  const pins = kalumaPins(sandbox, hardware);
  const storage = {};
  const modules: Members = { ...files.modules, storage, ...pins.modules, ...busModules(sandbox, hardware) };

  function require(name: string): unknown {
    if (Object.hasOwn(modules, name)) return modules[name];
    if (NAMES.require.includes(name)) unmodelled(`The module ${name}`)();
    throw new Error(`Failed to load module: ${name}`);
  }

  /** It gives nothing for a wrong length, and finds wrong padding only after it has decoded the rest. */
  function atob(text: string): Uint8Array | undefined {
    const digits = text.replace(/[^A-Za-z\d+/=]/g, "");
    if (!digits || digits.length % 4) return undefined;
    if (!digits.endsWith("===")) return new realm.Uint8Array(Buffer.from(digits, "base64"));
    files.freed(Buffer.from(digits.replaceAll("=", "A"), "base64"));
    return undefined;
  }

  const board: Members = { name: "pico", LED: 25, uid: address.replaceAll(":", "") };
  for (const name of NAMES.board.filter((member) => member in modules))
    board[name] = (...values: unknown[]): object => new (modules[name] as Classes)[name.toUpperCase()](...values);

  const model: Members = {
    ...pins.globals,
    ...kalumaTimers(sandbox),
    require,
    board,
    storage,
    console: { log: globals.print, error: globals.print },
    process: {
      arch: "cortex-m0-plus",
      platform: "rp2",
      version: "1.2.1",
      builtin_modules: sandbox.listOf(NAMES.require),
      // The heap is not counted, so how much is in use is not a number.
      memoryUsage: () => ({ heapTotal: profile.variables - HEAP_HEADER, heapUsed: NaN, heapPeak: NaN }),
    },
    atob,
    btoa: (data: Uint8Array | string) => Buffer.from(data).toString("base64"),
    millis: () => Math.floor(hardware.uptime.poll()),
    micros: () => Math.floor(hardware.uptime.poll() * 1000),
    delay: (milliseconds: number) => hardware.uptime.wait(milliseconds),
    delayMicroseconds: (microseconds: number) => hardware.uptime.wait(microseconds / 1000),
    TextEncoder: class {
      encode = (text: string): Uint8Array => new realm.Uint8Array(Buffer.from(text));
    },
    TextDecoder: class {
      decode = (bytes: Uint8Array): string => Buffer.from(bytes).toString();
    },
  };

  for (const name of ABSENT) delete realm.globalThis[name];
  for (const name of NAMES.global) globals[name] = model[name] ?? globals[name] ?? unmodelled(name);
  for (const owner of ["process", "board", "storage", "fs"])
    conform(model[owner] ?? files.modules.fs, owner, NAMES[owner]);
  makeRepeatable(sandbox, () => Math.floor(hardware.uptime.poll()), hardware.chance);
}
