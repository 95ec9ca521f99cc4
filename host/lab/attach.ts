import { realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { modelNamed } from "../../sim/parts/index.js";
import type { Model } from "../../sim/parts/model.js";
import { messageOf, UsageError } from "../system/errors.js";

export function isModelFile(text: string): boolean {
  return /[\\/]|\.[cm]?[jt]s$/.test(text);
}

let loads = 0;

async function loadModel(file: string): Promise<Model> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error(`--attach: ${file} is not a file`);
  if (!/\.[cm]?js$/.test(file)) throw new Error(`--attach: ${file} must be JavaScript, named .js or .mjs`);
  // Node keeps each module, by its path or URL, and --watch needs the file as it is now.
  delete createRequire(import.meta.url).cache[realpathSync(file)];
  const loaded = await import(`${pathToFileURL(file).href}?${loads++}`).catch((cause: unknown) => {
    const hint = cause instanceof SyntaxError ? "; a model is JavaScript, saved as UTF-8" : "";
    throw new Error(`--attach: ${file}: ${messageOf(cause)}${hint}`, { cause });
  });
  if (typeof loaded.default !== "function")
    throw new Error(`--attach: ${file} must have a function as its default export; see docs/simulator.md`);
  return loaded.default;
}

/** The models that `--attach` names: ours by name, and the user's from their files. */
export function modelsFor(names: string[]): Promise<Model[]> {
  return Promise.all(
    names.map(async (name, index) => {
      if (isModelFile(name)) return loadModel(name);
      try {
        return modelNamed(name, index);
      } catch (cause) {
        throw new UsageError(`--attach: ${messageOf(cause)}`, { cause });
      }
    }),
  );
}
