// Shares bundled programs between the workers and commands of one run. Plain JavaScript, since Node itself loads it.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";

/** Stands for the app's path, which differs from test to test. */
const APP = "\0app:";

/** The text of an app that can reach no other file of the user's, so that its text decides its build. */
function selfContained(file) {
  try {
    const text = readFileSync(file, "latin1");
    return /\b(import|require|export)\b/.test(text.replace(/import [^;"']* from "sensorseal\/\w+"/g, "")) ? "" : text;
  } catch {
    return "";
  }
}

/** `bundleProgram`, which runs once for each input. `form` is "source" or "dist". A build that fails is not kept. */
export function cachedBundler(form, { load, isOwnModule, shownPath }) {
  return async (file, target, { openConsole = false, inStorage = [], updatable_ = false }) => {
    // The bundler gets only the options that are in the key, so that one left out fails every time.
    const options = { openConsole, inStorage, updatable_ };
    const bundle = async () => (await load()).bundleProgram(file, target, options);
    const app = isOwnModule(file) ? file : selfContained(file);
    if (!app || !process.env.TEST_BUILDS) return bundle();

    const input = JSON.stringify([form, app, extname(file), target, options]);
    const entry = join(process.env.TEST_BUILDS, createHash("sha256").update(input).digest("hex"));
    const rename = (program, from, to, keep) => ({
      ...program,
      stored: keep(program.stored),
      places: program.places.map(([column, place]) => [column, place.replace(from, () => to)]),
    });
    const shown = `${shownPath(file)}:`;
    if (existsSync(entry))
      return rename(JSON.parse(readFileSync(entry, "utf8")), APP, shown, (pairs) => new Map(pairs));

    const program = await bundle();
    writeFileSync(`${entry}.${process.pid}`, JSON.stringify(rename(program, shown, APP, Array.from)));
    renameSync(`${entry}.${process.pid}`, entry);
    return program;
  };
}
