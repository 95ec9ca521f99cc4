import { onTestFinished } from "vitest";
import { startPuck } from "../../bench/rigs/puck/index.js";
import { pythonWithUnicorn } from "../../bench/rigs/puck/process.js";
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
