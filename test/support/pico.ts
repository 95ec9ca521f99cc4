// Real RP2040 firmware on the emulated Pico. Tests that use it need `image("espruino-rp2040")` or `image("kaluma-rp2040")`.
import { readFileSync } from "node:fs";
import { WRITABLE_FS } from "../../host/toolchain/flash/kaluma-mount.js";
import { evaluate, openConsole } from "../../sim/images/console.js";
import { store } from "../../sim/images/load.js";
import { createPico } from "../../sim/images/pico.js";
import { imageFile } from "./images.js";

/** A Pico that has only this firmware, or `flash` from another Pico. It is still off. */
export function picoWith(name, options = {}) {
  const [flash, bootrom] = [`${name}.bin`, "bootrom-b1.bin"].map((file) => readFileSync(imageFile(file)));
  return createPico({ flash, bootrom, ...options });
}

/** Puts a program and its files on a Pico that has a bare runtime, and leaves it off. */
export function load(pico, firmware, files) {
  store(pico, firmware, files, WRITABLE_FS);
  pico.console.close();
  pico.powerOff();
}

/** Lets emulated time pass until the check holds. It throws after `seconds` of it. */
export function runUntil({ clock }, check, seconds = 60) {
  for (const end = clock.now + seconds * 1000; !check(); clock.advance(1)) {
    if (clock.now > end) throw new Error(`after ${seconds} emulated seconds, it is still false that ${check}`);
  }
}

/** The value of a one-line expression, by way of JSON, typed at the USB console of a Pico, which is turned on if need be. */
export function ask(pico, expression) {
  openConsole(pico);
  return evaluate(pico, expression);
}
