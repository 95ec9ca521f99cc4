// The firmware that the user downloaded: its files, and what it says of itself at its console.
import { evaluate, exchange, openConsole } from "../../../sim/images/console.js";
import { createPico, type Pico, type PicoOptions } from "../../../sim/images/pico.js";
import { readBootrom } from "../../../sim/images/rom-file.js";
import { LARGEST_UF2, readUf2 } from "../../../sim/images/uf2.js";
import type { BoardProfile } from "../../../src/hal/profile.js";
import { printable } from "../../results/text.js";
import { messageOf, UsageError } from "../../system/errors.js";
import { readSmallFile } from "../../system/read.js";
import { findBoard } from "../../toolchain/boards.js";

export interface Image extends Pick<PicoOptions, "flash" | "bootrom"> {
  board: BoardProfile;
  /** Such as "Kaluma 1.2.1". */
  title: string;
}

/** An ELF file of the bootrom carries its debugging information. */
const LARGEST_BOOTROM = 4 * 1024 * 1024;
/** Simulated seconds for a first boot, in which Kaluma formats its file system, and an answer. */
const LONGEST_BOOT = 20;

function about<T>(path: string, task: () => T): T {
  try {
    return task();
  } catch (cause) {
    throw new Error(`${path}: ${messageOf(cause)}`, { cause });
  }
}

function parsed(path: string, limit: number, parse: (file: Uint8Array) => Uint8Array): Uint8Array {
  const file = readSmallFile(path, limit);
  return about(path, () => parse(file));
}

function identify(pico: Pico): Pick<Image, "board" | "title"> {
  try {
    openConsole(pico);
    const question = '[typeof E=="undefined"?process.arch&&board.name&&"Kaluma":"Espruino",process.version]';
    const [runtime, version] = evaluate(pico, question, LONGEST_BOOT) as string[];
    const board = findBoard(runtime === "Kaluma" ? "KALUMA_PICO" : "RP2040_PICO");
    return { board, title: printable(`${runtime} ${version}`) };
  } catch (cause) {
    throw new Error(`it does not run as Espruino or Kaluma for a Pico without Wi-Fi: ${messageOf(cause)}`, { cause });
  } finally {
    pico.powerOff();
  }
}

/** Reads a UF2 file, and boots it to ask what it is. `board` is the user's own word on that. */
export function openImage(path: string, { bootrom, board }: { bootrom?: string; board?: string }): Image {
  const expected = board === undefined ? undefined : findBoard(board);
  const files = {
    flash: parsed(path, LARGEST_UF2, readUf2),
    bootrom: bootrom === undefined ? undefined : parsed(bootrom, LARGEST_BOOTROM, readBootrom),
  };
  const found = about(path, () => identify(createPico(files)));
  if (expected && expected !== found.board) {
    throw new UsageError(`${path} holds ${found.title}, which is ${found.board.name}, not ${expected.name}`);
  }
  return { ...files, ...found };
}

const figure = (value: unknown): string => Number(value).toLocaleString("en");

/** How much of its memory the running firmware has in use, once it has collected its garbage. */
export function memoryUsed(pico: Pico, { runtime }: BoardProfile): string {
  if (runtime === "espruino") {
    const { usage, total } = evaluate(pico, "process.memory()") as Record<string, number>;
    return `${figure(usage)} of ${figure(total)} variables in use`;
  }
  const [, total, used, peak] = exchange(pico, ".gc\r.mem\r", /total: (\d+), occupied: (\d+), peak: (\d+)\s/);
  return `${figure(used)} of ${figure(total)} bytes of heap in use, after a peak of ${figure(peak)}`;
}
