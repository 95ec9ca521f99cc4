// The members of `E` and `process`, and the globals, that deal with the chip and the interpreter.
import { makeRepeatable } from "../repeatable.js";
import { batteryPercent, supplyVolts } from "./battery.js";
import { doingNothing, type Context, type Members } from "./context.js";
import { toBytes } from "./data.js";

const VERSION = "2v29";
const HARDWARE_VERSIONS: Members = { PUCKJS: 2.1, BANGLEJS: 1, BANGLEJS2: 2 };

/** Unlike `load`, a reset of the chip ends any connection. */
function reboot({ hardware }: Context): void {
  hardware.bluetooth.connected = false;
  hardware.restart(true);
}

function watchdog(context: Context): Members {
  const { sandbox, hardware } = context;
  let milliseconds = 0;
  let stop: (() => void) | undefined;

  function kickWatchdog(): void {
    stop?.();
    if (!milliseconds) return;
    stop = sandbox.after(milliseconds, () => {
      hardware.note("the watchdog was not kicked in time, and restarted the board");
      reboot(context);
    });
  }

  return {
    kickWatchdog,
    // In its automatic mode Espruino kicks it whenever it is idle.
    enableWatchdog(seconds: number, automatic = true): void {
      milliseconds = automatic ? 0 : seconds * 1000;
      kickWatchdog();
    },
  };
}

/** Makes dates read in the board's zone, which is UTC until the result is called, and not in this computer's. */
function timeZoneSetter({ sandbox: { realm } }: Context): (hours: number) => void {
  let zone = 0;
  for (const field of ["FullYear", "Month", "Date", "Day", "Hours", "Minutes"] as const) {
    realm.Date.prototype[`get${field}`] = function (this: Date): number {
      return new Date(this.getTime() + zone * 3600_000)[`getUTC${field}`]();
    };
  }
  realm.Date.prototype.getTimezoneOffset = (): number => 0 - zone * 60;
  return (hours) => void (zone = hours);
}

export function systemGlobals(context: Context, modules: string[]): { globals: Members; E: Members } {
  const { sandbox, hardware } = context;
  const { profile, sensors, chance } = hardware;
  const serial = hardware.address.replaceAll(":", "").toLowerCase();
  const flags = {};
  const getTime = (): number => hardware.seconds();
  makeRepeatable(sandbox, () => getTime() * 1000, chance);

  const env = {
    VERSION,
    BOARD: profile.name === "RP2040_PICO" ? "ESPR_RP2040_PICO" : profile.name,
    ...(profile.name in HARDWARE_VERSIONS && { HWVERSION: HARDWARE_VERSIONS[profile.name] }),
    STORAGE: profile.storage,
    SERIAL: serial,
    MODULES: modules.join(),
    get CONSOLE(): unknown {
      return sandbox.globals.E.getConsole();
    },
  };
  // Variables are not counted, so how many are in use is not a number.
  const memory = (): object => ({ total: profile.variables, blocksize: profile.variableBytes, free: NaN, usage: NaN });
  const { log } = sandbox.globals.console;

  return {
    globals: {
      ...doingNothing("echo setBusyIndicator setSleepIndicator setDeepSleep"),
      process: { env, version: VERSION, memory },
      console: { log, debug: log, info: log, warn: log, error: log },
      atob: (text: string) => Buffer.from(text, "base64").toString("latin1"),
      btoa: (data: unknown) => toBytes(data).toString("base64"),
      getTime,
      setTime: (seconds: number) => void (hardware.epoch += seconds - getTime()),
      getSerial: () => serial,
      reset: () => hardware.restart(false),
      load: () => hardware.restart(true),
    },
    E: {
      ...watchdog(context),
      ...doingNothing("showMessage srand"),
      getTemperature: () => (profile.name === "ESP32" ? sensors.temperature * 1.8 + 32 : sensors.temperature),
      getBattery: () => batteryPercent(context),
      getAnalogVRef: () => supplyVolts(context),
      getVDDH: () => sensors.voltage,
      hwRand: () => (chance() * 2 ** 32) | 0,
      getErrorFlags: () => sandbox.listOf([]),
      getFlags: () => ({ ...flags }),
      setFlags: (more: object) => void Object.assign(flags, more),
      reboot: () => reboot(context),
      setTimeZone: timeZoneSetter(context),
    },
  };
}
