import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { need, SLOW } from "./needs.js";
import { uf2Of } from "./uf2.js";

/** Where a file of a real board image lies, such as `espruino-rp2040.elf`. */
export const imageFile = (name) =>
  join(process.env.BOARD_IMAGES ?? join(homedir(), ".cache", "sensorseal", "images"), name);

/** The need for a real board image, with the bootrom if it is for an RP2040. */
export const image = (name) =>
  [`${name}.elf`, `${name}.bin`, ...(name.includes("rp2040") ? ["bootrom-b1.bin"] : [])].reduce(
    (reason, file) => reason ?? need(existsSync(imageFile(file)), `the image file ${file}`),
    SLOW,
  );

/** An RP2040 image as people download it. */
export const uf2File = (name) => uf2Of(readFileSync(imageFile(`${name}.bin`)));
