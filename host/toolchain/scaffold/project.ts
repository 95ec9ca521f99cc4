// Starts a project in a folder, and changes nothing that the user has written there.
import { existsSync, lstatSync, mkdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import type { BoardProfile } from "../../../src/hal/profile.js";
import { writeWhole } from "../../system/files.js";
import { ownManifest, packageRoot } from "../../system/package.js";
import { readManifest, type Manifest, type Table } from "./manifest.js";
import { originOf } from "./origin.js";
import { IGNORED, json, scripts, sourceFiles } from "./templates.js";

export interface NewProject {
  /** The name that the scripts give the device. */
  device: string;
  written: string[];
  /** Scripts that package.json already had, in place of ours. */
  keptScripts: string[];
}

/** What `npm init` writes, and nobody wants kept. */
const NO_TEST = 'echo "Error: no test specified" && exit 1';

/** It goes into a shell command, so it keeps only what needs no quotes. */
function deviceName(folder: string): string {
  const words = basename(resolve(folder)).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  return (words.match(/[a-z\d]+/g) ?? ["sensor"]).join("-").slice(0, 64);
}

/** This very copy of sensorseal, and the versions of the tools that it is tested with. */
function tools({ runtime }: BoardProfile): Table {
  const ours = ownManifest();
  const versions = { ...ours.devDependencies, ...ours.peerDependencies, ...ours.dependencies };
  const names = [...(runtime === "kaluma" ? ["@kaluma/cli", "serialport"] : ["espruino"]), "typescript", "vitest"];
  return {
    sensorseal: originOf(packageRoot),
    ...Object.fromEntries(names.map((name) => [name, versions[name]])),
  };
}

export function createProject(folder: string, board: BoardProfile): NewProject {
  if (board.runtime === "avr") {
    throw new Error(`${board.name} runs no JavaScript; start from the example sketch (docs/arduino-uno.md)`);
  }
  if (existsSync(folder) && !statSync(folder).isDirectory()) throw new Error(`${folder} is a file, not a folder`);
  const exists = (name: string): boolean => !!lstatSync(join(folder, name), { throwIfNoEntry: false });
  const files = sourceFiles(board);
  const taken = Object.keys(files).filter(exists);
  if (taken.length) throw new Error(`${folder} already has ${taken.join(" and ")}; nothing was written`);

  const device = deviceName(folder);
  const manifest: Manifest = exists("package.json")
    ? readManifest(join(folder, "package.json"))
    : ({ name: device, private: true, type: "module" } as Manifest);
  if (manifest.scripts?.test === NO_TEST) delete manifest.scripts.test;
  const ours = scripts(device);
  const keptScripts = Object.keys(ours).filter((name) => manifest.scripts?.[name] !== undefined);
  const missing = Object.entries(tools(board)).filter(([name]) => !manifest.dependencies?.[name]);
  files["package.json"] = json({
    ...manifest,
    sensorseal: { ...manifest.sensorseal, board: board.name },
    scripts: { ...ours, ...manifest.scripts },
    devDependencies: { ...Object.fromEntries(missing), ...manifest.devDependencies },
  });
  if (!exists(".gitignore")) files[".gitignore"] = IGNORED;

  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeWhole(join(folder, name), content);
  return { device, written: Object.keys(files), keptScripts };
}
