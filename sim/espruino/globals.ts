// Puts together all that the simulator models of Espruino, then cuts and fills it to the names that one board has.
import { conform, unmodelled } from "../conform.js";
import { createNative } from "../native/index.js";
import { builtinAes } from "./builtin-aes.js";
import { busGlobals } from "./buses.js";
import type { Context, Members } from "./context.js";
import type { MappedFlash } from "./mapped-flash.js";
import { moduleGlobals } from "./modules.js";
import { namesOn, type Names } from "./names.js";
import { addScreen, onboardGlobals } from "./onboard.js";
import { pinGlobals } from "./pins.js";
import { addQuirks } from "./quirks.js";
import { radioObject } from "./radio.js";
import { serialGlobals } from "./serial.js";
import type { Storage } from "./storage.js";
import { systemGlobals } from "./system.js";
import { espruinoTimers } from "./timers.js";
import { utilities } from "./utilities.js";
import { isKnown } from "./wiring.js";

/** Espruino's parser knows these, so they are in no table of its own. */
const KEYWORDS = ["undefined"];

function namesFor({ hardware: { profile } }: Context): Names {
  const names = namesOn(isKnown(profile.name) ? profile.name : "PUCKJS");
  if (names.NRF || !profile.transports.includes("advert")) return names;
  // Adverts from Espruino's Linux build need a stand-in for the radio, so its profile has one.
  return { ...names, global: [...names.global, "NRF", "Bluetooth"], NRF: namesOn("PUCKJS").NRF };
}

function modelled(context: Context, names: Names, storage: Storage, flash: MappedFlash, pins: Members): Members {
  const { sandbox, hardware, events } = context;
  const serial = serialGlobals(context);
  const system = systemGlobals(context, names.require);
  const native: Members = { ...createNative(sandbox.realm, hardware.profile.mapped ? flash : undefined) };
  if (!hardware.profile.backends.includes("thumb")) delete native.nativeCall;
  return {
    ...pins,
    ...serial.globals,
    ...system.globals,
    ...espruinoTimers(sandbox, events),
    ...busGlobals(context, pins),
    ...moduleGlobals(context, names, storage, flash),
    ...onboardGlobals(context, names),
    arguments: undefined,
    E: { ...native, ...utilities(context), ...serial.E, ...system.E },
    NRF: radioObject(context),
    AES: builtinAes(sandbox),
  };
}

export function addGlobals(context: Context, storage: Storage, flash: MappedFlash): void {
  const { globals, realm } = context.sandbox;
  const names = namesFor(context);
  const { globals: pinMembers, pins } = pinGlobals(context);
  addQuirks(context);
  const model = modelled(context, names, storage, flash, pinMembers);

  const present = Object.getOwnPropertyNames(realm.globalThis);
  for (const name of present)
    if (!names.global.includes(name) && !KEYWORDS.includes(name)) Reflect.deleteProperty(realm.globalThis, name);
  for (const name of names.global) {
    if (!Object.hasOwn(model, name) && present.includes(name)) continue;
    const value = (globals[name] = Object.hasOwn(model, name) ? model[name] : unmodelled(name));
    // Ours must inherit `on` and its like from the board's own Object.
    const base: unknown = typeof value === "function" ? value.prototype : value;
    if (base && Object.getPrototypeOf(base) === Object.prototype) Object.setPrototypeOf(base, realm.Object.prototype);
  }
  Object.assign(globals, pins);

  for (const [owner, members] of Object.entries(names)) {
    const [name, part] = owner.split(".");
    if (name === "global" || name === "require" || !names.global.includes(name)) continue;
    const value = realm.globalThis[name] as Members;
    conform(part ? (value[part] as object) : value, owner, members);
  }
  addScreen(context, names);
}
