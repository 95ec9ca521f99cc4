// npm run bench -- [PART...] [--tiny-aes FOLDER] [--aeslib FOLDER] [--monocypher FOLDER]
import { parseArgs } from "node:util";
import { benchAdvert } from "./advert.js";
import { benchBattery } from "./battery.js";
import { benchCurve } from "./curve.js";
import { benchDispersal } from "./dispersal.js";
import { benchInterpreters } from "./interpreters.js";
import { benchLink } from "./link.js";
import { benchListen } from "./listen.js";
import { benchRelay } from "./relay.js";
import { benchModes } from "./modes.js";
import { benchNative } from "./native.js";
import { benchPrimitives } from "./primitives.js";
import { benchTables } from "./tables.js";

const { values, positionals } = parseArgs({
  options: { "tiny-aes": { type: "string" }, aeslib: { type: "string" }, monocypher: { type: "string" } },
  allowPositionals: true,
});

const PARTS: Record<string, () => Promise<void>> = {
  interpreters: benchInterpreters,
  tables: benchTables,
  modes: benchModes,
  primitives: benchPrimitives,
  native: () => benchNative({ tinyAes: values["tiny-aes"], aesLib: values.aeslib }),
  advert: benchAdvert,
  battery: benchBattery,
  link: benchLink,
  curve: () => benchCurve(values.monocypher),
  listen: benchListen,
  relay: benchRelay,
  dispersal: benchDispersal,
};

for (const part of positionals.length ? positionals : Object.keys(PARTS)) {
  if (!PARTS[part]) throw new Error(`the parts are ${Object.keys(PARTS).join(", ")}`);
  await PARTS[part]();
}
