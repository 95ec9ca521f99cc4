// Builds the AVR firmware with avr-gcc.
import { execFile } from "node:child_process";
import { mkdtemp, readdir, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { packageRoot } from "../../system/package.js";
import type { AvrChip } from "./arduinos.js";
import { EEPROM_IMAGE_BYTES } from "./eeprom.js";
import { toIntelHex } from "./intel-hex.js";

export interface AvrOptions {
  /** Where the S-box is: generated into RAM at boot (the default), or in flash. */
  tables?: "ram" | "flash";
  /** By default an Uno's. */
  chip?: AvrChip;
}

export interface AvrFirmware {
  /** The flash image, as Intel HEX. */
  hex: string;
  flashBytes: number;
  /** Static data. The stack comes on top. */
  ramBytes: number;
}

const NATIVE = join(packageRoot, "firmware", "native");
const FLAGS = `-std=c99 -Os -mrelax -Wall -Wextra -ffunction-sections -fdata-sections
  -Wl,--gc-sections -Isrc -DSENSORSEAL_MAX_KEY_BYTES=16`.split(/\s+/);
const PLACEHOLDER = "sensorseal EEPROM image";
const INSTALL =
  "Install the AVR compiler: `apt install gcc-avr avr-libc` on Debian or Ubuntu, " +
  "`brew install osx-cross/avr/avr-gcc` on macOS, or put the Arduino IDE's avr-gcc folder on the PATH.";

async function tool(name: string, values: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(name, values, { cwd: NATIVE })).stdout;
  } catch (cause) {
    const { code, stderr = "" } = cause as { code?: unknown; stderr?: string };
    if (code === "ENOENT") throw new Error(`${name} was not found. ${INSTALL}`, { cause });
    if (/(avr\/\w+|stdint)\.h: No such/.test(stderr)) throw new Error(`avr-libc was not found. ${INSTALL}`, { cause });
    throw new Error(`${name} failed:\n${stderr}`, { cause });
  }
}

async function build(chip: AvrChip, values: string[]): Promise<{ flash: Buffer; ramBytes: number }> {
  const folder = await mkdtemp(join(tmpdir(), "sensorseal-"));
  const [program, flash] = [join(folder, "firmware.elf"), join(folder, "firmware.bin")];
  const port = chip === "atmega32u4" ? "avr/usb.c" : "avr/uart.c";
  try {
    await tool("avr-gcc", [`-mmcu=${chip}`, ...FLAGS, ...values, "avr/board.c", port, "-o", program]);
    await tool("avr-objcopy", ["-Obinary", "-j.text", "-j.data", program, flash]);
    const [, data, bss] = (await tool("avr-size", [program])).split("\n")[1].trim().split(/\s+/).map(Number);
    return { flash: await readFile(flash), ramBytes: data + bss };
  } finally {
    await rm(folder, { recursive: true });
  }
}

/**
 * Compiles the firmware. It holds no key, so one image serves every board with that chip.
 * @example const { hex } = await compileAvr({ tables: "flash" });
 */
export async function compileAvr({ tables = "ram", chip = "atmega328p" }: AvrOptions = {}): Promise<AvrFirmware> {
  if (tables !== "ram" && tables !== "flash") throw new Error(`tables must be "ram" or "flash", not "${tables}"`);
  const library = (await readdir(join(NATIVE, "src"))).filter((name) => /\.[cS]$/.test(name)).sort();
  const { flash, ramBytes } = await build(chip, [
    `-DSENSORSEAL_FLASH_TABLES=${Number(tables === "flash")}`,
    "avr/main.c",
    ...library.map((name) => `src/${name}`),
  ]);
  return { hex: toIntelHex(flash), flashBytes: flash.length, ramBytes };
}

/**
 * A program, as Intel HEX, that writes this image to EEPROM: a stock Uno's bootloader cannot. It holds the key.
 * Uploaded again, it keeps a whole counter, and refuses if the counter is gone and 4 bytes of its key are left. It
 * cannot tell a new board from one that has lost both, so it must still be used once.
 * @example const hex = await compileAvrProvisioner(eepromImage(identity));
 */
export async function compileAvrProvisioner(image: Uint8Array, chip: AvrChip = "atmega328p"): Promise<string> {
  if (image.length !== EEPROM_IMAGE_BYTES) {
    throw new Error(`an EEPROM image is ${EEPROM_IMAGE_BYTES} bytes, not ${image.length}`);
  }
  const { flash } = await build(chip, ["avr/provision.c", "src/counter.c"]);
  flash.set(image, flash.indexOf(PLACEHOLDER));
  return toIntelHex(flash);
}
