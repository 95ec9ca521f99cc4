import { createFlash } from "../flash.js";
import type { Hardware, Runtime } from "../hardware.js";
import { espruinoGlobals } from "./globals.js";
import { QUIRKS } from "./quirks.js";
import { checkAtPowerOn, createStorage } from "./storage.js";

const BOOT_FILE = ".bootcde";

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
    furnish(sandbox): void {
      QUIRKS.runInContext(sandbox.globals);
      Object.assign(sandbox.globals, espruinoGlobals(sandbox, hardware, storage));
    },
    bootCode: () => storage.read(BOOT_FILE),
    usedBytes: () => profile.storage - storage.getFree(),
  };
}
