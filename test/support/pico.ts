// Real RP2040 firmware on the emulated Pico. Tests that use it need `image("espruino-rp2040")` or `image("kaluma-rp2040")`.
import { readFileSync } from "node:fs";
import { createPico } from "../../sim/images/pico.js";
import { imageFile } from "./images.js";

/** A Pico that has only this firmware, or `flash` from another Pico. It is still off. */
export function picoWith(name, options = {}) {
  const [flash, bootrom] = [`${name}.bin`, "bootrom-b1.bin"].map((file) => readFileSync(imageFile(file)));
  return createPico({ flash, bootrom, ...options });
}

/** Lets emulated time pass until the check holds. It throws after `seconds` of it. */
export function runUntil({ clock }, check, seconds = 60) {
  for (const end = clock.now + seconds * 1000; !check(); clock.advance(1)) {
    if (clock.now > end) throw new Error(`after ${seconds} emulated seconds, it is still false that ${check}`);
  }
}

/** The value of a one-line expression, by way of JSON, typed at the USB console of a Pico, which is turned on if need be. */
export function ask(pico, expression) {
  let printed = "";
  const answer = () => /@<(.*)>@\r?\n/.exec(printed)?.[1];
  pico.console.onData((bytes) => (printed += Buffer.from(bytes).toString("latin1")));
  pico.console.open();
  pico.powerOn();
  pico.clock.advance(500);
  pico.console.write(Buffer.from(`console.log("@"+"<"+JSON.stringify([${expression}])+">"+"@")\r`, "latin1"));
  try {
    runUntil(pico, answer);
  } catch {
    throw new Error(`the board gave no answer: ${pico.crash ?? printed.slice(-500)}`);
  }
  return JSON.parse(answer())[0];
}
