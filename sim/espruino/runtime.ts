import { createFlash } from "../flash.js";
import type { Hardware, Runtime } from "../hardware.js";
import { PROGRAM } from "../places.js";
import type { Sandbox } from "../sandbox.js";
import { createEvents, type Callback, type Events } from "./events.js";
import { espruinoGlobals } from "./globals.js";
import { promiseClass } from "./promise.js";
import { QUIRKS } from "./quirks.js";
import { checkAtPowerOn, createStorage } from "./storage.js";
import { espruinoTimers } from "./timers.js";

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
  // A top-level `let` or `const` is a global like any other on Espruino.
  enter(() => {
    const onInit = evaluate(`typeof onInit == "undefined" ? undefined : onInit`);
    if (onInit) events.call(onInit as Callback);
  });
}

export function createEspruino(hardware: Hardware): Runtime {
  const { profile, fuse, random } = hardware;
  const flash = createFlash(profile.storage, profile.page, fuse, random);
  const storage = createStorage(flash);
  return {
    install(code, files): void {
      if (code) storage.write(BOOT_FILE, code);
      for (const [name, content] of Object.entries(files)) storage.write(name, content);
    },
    powerOn: () => checkAtPowerOn(flash),
    furnish(sandbox): () => boolean {
      const events = createEvents(sandbox);
      QUIRKS.runInContext(sandbox.globals);
      Object.assign(sandbox.globals, espruinoGlobals(sandbox, hardware, storage), espruinoTimers(sandbox, events));
      sandbox.globals.Promise = promiseClass(sandbox);
      for (const name of ["E", "process"]) Object.assign(sandbox.globals[name], events.methods);
      catchUncaught(sandbox, events);
      return () => sandbox.enter(() => boot(sandbox, events, storage.read(BOOT_FILE)));
    },
    bootCode: () => storage.read(BOOT_FILE),
    usedBytes: () => profile.storage - storage.getFree(),
  };
}
