// What a name in `require` or `import` stands for.
import { dirname, isAbsolute, resolve } from "node:path";
import type { BoardProfile } from "../../../../src/hal/profile.js";
import { ownModule } from "../../../system/package.js";
import { shownPath } from "../place.js";
import { builtInModules, isFirmwareModule } from "./built-in.js";
import { driverFiles, findDriver, isDriverName, isFile } from "./names.js";

export interface App {
  file: string;
  board: BoardProfile;
  /** Modules that the user has put in the board's Storage. */
  inStorage: string[];
}

export const DEVICE_ENTRIES = new Map([
  ["sensorseal/aes", "src/aes/index"],
  ["sensorseal/blake2s", "src/blake2s/index"],
  ["sensorseal/blake2b", "src/blake2b/index"],
  ["sensorseal/legacy", "src/legacy/index"],
  ["sensorseal/hal", "src/hal/index"],
  ["sensorseal/transport", "src/transport/index"],
  ["sensorseal/firmware", "firmware/index"],
]);

/** The files that a path may mean, with or without its extension. */
export function spellingsOf(path: string): string[] {
  const endings = [".ts", ".js", ".min.js", ".json", "/index.ts", "/index.js"];
  return [path, path.replace(/\.([cm]?)js$/, ".$1ts"), ...endings.map((ending) => path + ending)];
}

function isPath(name: string): boolean {
  return /^\.\.?(\/|$)/.test(name) || isAbsolute(name);
}

export function isOnBoard(name: string, { board, inStorage }: App): boolean {
  return builtInModules(board).includes(name) || inStorage.includes(name);
}

/** Looks in `modules/`, then among packages, then among our own device modules. */
export async function findFile(
  name: string,
  importer: string,
  app: App,
  findPackage: (name: string) => Promise<string | undefined>,
): Promise<string | undefined> {
  if (isPath(name)) return spellingsOf(resolve(dirname(importer), name)).find(isFile);
  if (/^sensorseal(\/|$)/.test(name) && !name.startsWith("sensorseal/device/"))
    return DEVICE_ENTRIES.has(name) ? ownModule(DEVICE_ENTRIES.get(name)!) : undefined;
  if (!name || name.includes(":")) return undefined;
  const driver = findDriver(app.file, [...driverFiles(name), `${name}.ts`]);
  // A package that shares a name with one of Espruino's libraries is something else, made for Node.
  if (driver || isFirmwareModule(name)) return driver;
  const ours = ownModule(`firmware/modules/${name.replace(/^sensorseal\/device\/|\.js$/g, "")}`);
  return (await findPackage(name)) ?? [ours].find(isFile);
}

function addCommand(name: string, app: App, from = ""): string {
  const folder = shownPath(dirname(app.file));
  const quoted = (word: string): string => (/^[\w./:\\-]+$/.test(word) ? word : JSON.stringify(word));
  return `sensorseal add ${name}${from && ` --from ${quoted(from)}`}${folder && ` --dir ${quoted(folder)}`}`;
}

/** Why a module cannot be had, and what to do about it. */
export function notFound(name: string, verb: string, app: App): string {
  const start = `this ${verb} ${JSON.stringify(name)}, which`;
  const [, site, file] = /^(https?:\/\/.*)\/([^/]+?)(\.min)?(\.js)?$/.exec(name) ?? [];
  if (site && isDriverName(file))
    return `${start} is a URL, and the build never uses the network. Write "${file}" there, and run: ${addCommand(file, app, site)}`;
  if (isPath(name)) return `${start} does not exist`;
  if (/^sensorseal(\/|$)/.test(name)) return `${start} is not one of ${[...DEVICE_ENTRIES.keys()].join(", ")}`;
  if (isFirmwareModule(name) && app.board.runtime === "espruino")
    return `${start} is not in the firmware of ${app.board.name}. If yours has it, pass --in-storage ${name}`;
  const missing = `${start} is not built into ${app.board.name}, nor in modules/ beside the app, nor in node_modules`;
  if (!isDriverName(name) || app.board.runtime !== "espruino") return missing;
  return `${missing}. If it is in the board's Storage, pass --in-storage ${name}. To get Espruino's driver, run: ${addCommand(name, app)}`;
}
