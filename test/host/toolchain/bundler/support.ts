import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { runScript, storeFiles } from "../../../../sim/engines.js";
import { buildFirmware } from "../../../../host/index.js";
import { scratch } from "../../../support/scratch.js";

/** A folder that holds these files, whose names may have folders in them. */
export function project(files) {
  const folder = scratch();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Builds the first of these files. A string alone is app.js. */
export function build(files, options = {}) {
  if (typeof files === "string") files = { "app.js": files };
  const app = join(project(files), Object.keys(files)[0]);
  return buildFirmware({ board: "PUCKJS", openConsole: true, app, ...options });
}

/** Boots real Espruino on a script, and gives each value that it passed to `R`, and each uncaught error. */
export async function boot(code, storage = {}) {
  const folder = scratch();
  const report = 'function R(v){print("<<"+JSON.stringify([v])+">>")}';
  await storeFiles("espruino", folder, { ".boot0": report, ".bootcde": code, ...storage });
  const output = await runScript("espruino", "", { folder, flags: ["-e", "setTimeout(function(){},30)"] });
  return [...output.matchAll(/<<(.*)>>|Uncaught.*|sensorseal:.*/g)].map(([all, json]) =>
    json ? JSON.parse(json)[0] : all,
  );
}
