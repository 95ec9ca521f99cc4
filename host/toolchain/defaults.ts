// What a command takes when it is not told, so that all of them agree.
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { attempt } from "../../src/base/attempt.js";
import type { BoardProfile } from "../../src/hal/profile.js";
import { messageOf } from "../system/errors.js";
import { readTextFile } from "../system/read.js";
import { say } from "../system/terminal.js";
import { findBoard } from "./boards.js";
import { LARGEST_MANIFEST, readManifest } from "./scaffold/manifest.js";

export const DEFAULT_BOARD = "PUCKJS";
export const BUILD_FOLDER = "build";
/** The app that `init` writes. */
export const PROJECT_APP = "sensor.ts";

/** A folder whose package.json names a board. */
export interface Project {
  folder: string;
  board: BoardProfile;
}

function nearestManifest(folder: string): string | undefined {
  const path = join(folder, "package.json");
  if (existsSync(path)) return path;
  return dirname(folder) === folder ? undefined : nearestManifest(dirname(folder));
}

/** The project that a folder is in. A package.json with no settings of ours may be in any state. */
export function projectAt(folder: string): Project | undefined {
  const path = nearestManifest(resolve(folder));
  const text = path && attempt(() => readTextFile(path, LARGEST_MANIFEST));
  if (!text || !/"sensorseal"\s*:\s*\{/.test(text)) return undefined;
  const name = readManifest(path).sensorseal?.board;
  if (name === undefined) return undefined;
  try {
    return { folder: dirname(path), board: findBoard(String(name)) };
  } catch (cause) {
    throw new Error(`${path}: ${messageOf(cause)}`, { cause });
  }
}

/** An app's project, wherever the command is run. With no app, the working folder's. */
export function projectOf(app?: string): Project | undefined {
  return projectAt(app === undefined ? "." : dirname(app));
}

/** The board for a command that has none to ask. */
export function defaultBoard(project: Project | undefined): BoardProfile {
  return project?.board ?? findBoard(DEFAULT_BOARD);
}

/** The same, for a command whose result may go to a board that nothing checks. So a guess is said aloud. */
export function announcedBoard(project: Project | undefined): BoardProfile {
  const board = defaultBoard(project);
  if (!project) say(`Assuming a ${board.title}; --board names another.`);
  return board;
}

/** The project's board, if it is one that cannot be asked what it is. An Espruino can, and is then built for. */
export function unaskableBoard(project: Project | undefined): BoardProfile | undefined {
  return project?.board.runtime === "espruino" ? undefined : project?.board;
}

/** With no app a command takes the ready firmware, which in a project is seldom what was meant. */
export function warnOfReadyFirmware(app: string | undefined): void {
  const folder = app === undefined && attempt(projectOf)?.folder;
  if (!folder || !existsSync(join(folder, PROJECT_APP))) return;
  say(`No app is named, so this is the ready firmware, and not the project's ${PROJECT_APP}.`);
}
