import { createFlash } from "../flash.js";
import type { Hardware, Runtime } from "../hardware.js";
import { PROGRAM } from "../places.js";
import type { Sandbox } from "../sandbox.js";
import { createEvents, type Events } from "./events.js";
import { addGlobals } from "./globals.js";
import { mapFlash } from "./mapped-flash.js";
import { findPin } from "./pins.js";
import { checkAtPowerOn, createStorage, fillsPages } from "./storage.js";
import { wiringOf } from "./wiring.js";

const BOOT_FILE = ".bootcde";

/** A listener for "uncaughtException" takes an error's place in the log, unless it throws too. */
function catchUncaught(sandbox: Sandbox, events: Events): void {
  const { onUncaught: report, globals } = sandbox;
  sandbox.onUncaught = (error): void => {
    try {
      if (!events.fire(globals.process, "uncaughtException", error)) report(error);
    } catch (second) {
      if (sandbox.alive) report(second);
    }
  };
}

/** Each step runs even if the one before threw, and all of them before any promise's callback. */
function boot({ enter, evaluate, globals }: Sandbox, events: Events, code: string | undefined): void {
  if (!code) return;
  enter(() => evaluate(code, { filename: PROGRAM }));
  enter(() => events.fire(globals.E, "init"));
  enter(() => globals.onInit && events.call(globals.onInit));
}

export function createEspruino(hardware: Hardware): Runtime {
  const { profile, fuse, random } = hardware;
  const flash = createFlash(profile.storage, profile.page, fuse, random);
  const storage = createStorage(flash);
  const wiring = wiringOf(profile.name);
  return {
    install(code, files): void {
      const all = Object.entries({ ...(code && { [BOOT_FILE]: code }), ...files });
      // A file of whole pages is meant to lie on them, as the slots of an updatable board do.
      for (const first of [true, false])
        for (const [name, content] of all)
          if (fillsPages(flash, content.length) === first) storage.write(name, content);
    },
    powerOn: () => checkAtPowerOn(flash),
    furnish(sandbox): () => boolean {
      const events = createEvents(sandbox);
      addGlobals({ sandbox, hardware, events, wiring }, storage, mapFlash(flash));
      catchUncaught(sandbox, events);
      return () => sandbox.enter(() => boot(sandbox, events, storage.read(".bootrst") ?? storage.read(BOOT_FILE)));
    },
    findPin: (pin) => findPin(wiring, pin),
    bootCode: () => storage.read(BOOT_FILE),
    usedBytes: () => profile.storage - storage.getFree(),
  };
}
