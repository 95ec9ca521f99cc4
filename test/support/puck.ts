import { onTestFinished } from "vitest";
import { BUTTON, startPuck } from "../../bench/rigs/puck/index.js";
import { pythonWithUnicorn } from "../../bench/rigs/puck/process.js";
import { provision } from "../../host/index.js";
import { bytes } from "./bytes.js";
import { openAdvert } from "./oracle.js";
import { KEYS } from "./firmware.js";
import { image, imageFile } from "./images.js";
import { need, POSIX, tool } from "./needs.js";

/** Built from Espruino's main branch, and from its latest release. */
export const [PUCK, PUCK_RELEASE] = ["espruino-puckjs", "espruino-puckjs-release"];

/** The need for a Puck.js image and its rig. */
export const puckImage = (name = PUCK) =>
  image(name) ?? POSIX ?? tool("gcc") ?? need(pythonWithUnicorn(), "Python 3.10 with Unicorn 2");

/** A Puck.js on the rig, just powered on, which lasts until the test ends. */
export function realPuck({ image = PUCK, ...options } = {}) {
  const puck = startPuck(imageFile(`${image}.elf`), options);
  onTestFinished(() => puck.close());
  return puck;
}

/** What `sensorseal flash` leaves in Storage. */
export const storageOf = (firmware, files = provision(firmware, KEYS)) => ({
  ".bootcde": firmware.code,
  ...firmware.files,
  ...files,
});

/** The counter and objects of each new sealed advert that has been on the air, opened by node:crypto. */
export function sealedAdverts(puck, since = 0) {
  const adverts = puck.reports("advert").filter(({ data, time }) => time > since && data.slice(8, 14) === "16d2fc");
  return [...new Set(adverts.map(({ data }) => data))].map((data) =>
    openAdvert(bytes(data), { address: puck.address }),
  );
}

/** Powers on with the button down for this long after the bootloader, and waits out the board's test of itself. */
export function bootHoldingButton(puck, milliseconds) {
  puck.setPin(BUTTON, true);
  puck.powerOn();
  puck.advance(milliseconds);
  puck.setPin(BUTTON, false);
  puck.advance(12_000);
}

/** Runs the board, and host code that awaits, until the check holds. */
export function eventually(puck, check) {
  const look = (done) => (check() ? done() : puck.clock.after(100, () => look(done)));
  return puck.settle(new Promise(look), 600_000);
}
