// What one advert costs the starter sensor, beside Espruino's own BTHome module, which does not encrypt.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { minify } from "terser";
import { buildFirmware, deriveKeys, provision, type BuildOptions } from "../host/index.js";
import { findBoard } from "../host/toolchain/boards.js";
import { sourceFiles } from "../host/toolchain/scaffold/templates.js";
import { engineCommand } from "../sim/engines.js";
import type { Firmware } from "../src/hal/profile.js";
import { inFolder } from "./folder.js";
import { instructions } from "./native-espruino.js";
import { report, verdict } from "./report.js";
import { startPuck } from "./rigs/puck/index.js";
import { pythonWithUnicorn } from "./rigs/puck/process.js";
import type { Files } from "./rigs/puck/storage.js";

const CACHE = join(homedir(), ".cache", "sensorseal");
const SOURCES = process.env.UPSTREAM_SOURCES ?? join(CACHE, "sources");
export const PEER_FILE = join(SOURCES, "EspruinoDocs", "modules", "BTHome.js");

/** Espruino's Puck.js image, if it and its rig's needs are there. */
export function puckElf(): string | undefined {
  const elf = join(process.env.BOARD_IMAGES ?? join(CACHE, "images"), "espruino-puckjs.elf");
  return existsSync(elf) && pythonWithUnicorn() ? elf : undefined;
}

/** A Puck.js's sensors, radio and timer, the same for both sides. */
const STAND_INS = `var due,sent=0,NRF={getAddress:function(){return "54:48:e6:8f:80:a5"},setAdvertising:function(){sent++}};
E.getBattery=function(){return 93};E.getTemperature=function(){return 21.25};var setTimeout=function(task){due=task};`;

/** This build's flash is a slow file, where a Puck.js maps its own, so the stored code is run from RAM. */
const RUN_CODE = `Modules.addCached("app",E.toFlatString(require("Storage").read("code")));var bthome=require("app");sent=0;`;

export function buildSource(source: string, options?: Partial<BuildOptions>): Promise<Firmware> {
  return inFolder((folder) => {
    writeFileSync(join(folder, "sensor.ts"), source);
    return buildFirmware({ board: "PUCKJS", app: join(folder, "sensor.ts"), ...options });
  });
}

/** The sensor that `init` writes for a Puck.js, built. */
export function starterSensor(options?: Partial<BuildOptions>): Promise<Firmware> {
  return buildSource(sourceFiles(findBoard("PUCKJS"))["sensor.ts"], options);
}

/** Espruino's module, minified as its site serves it. */
async function peerModule(): Promise<string> {
  return (await minify(readFileSync(PEER_FILE, "utf8"))).code!;
}

/** One advert of the same sensor, with that module in `bthome`. */
const PEER_ADVERT = `NRF.setAdvertising(bthome.getAdvertisement([{type:"battery",v:E.getBattery()},
{type:"temperature",v:E.getTemperature()}]),{interval:1390})`;

function cost(code: string, calls: number, files = {}, more = ""): Promise<number> {
  const setup = STAND_INS + RUN_CODE + more;
  return instructions({ setup, statement: "due()", calls, check: `sent==${calls + 1}`, files: { ...files, code } });
}

/** Instructions from the timer to the radio call, in real Espruino for ARM. */
export async function advertCosts(calls: number): Promise<{ ours: number; peer: number }> {
  const firmware = await starterSensor({ openConsole: true });
  // A fault would reach the radio too, so it is made to spoil the count.
  const code = `console.log=function(){sent=NaN};${firmware.code}`;
  return {
    ours: await cost(code, calls, provision(firmware, deriveKeys(new Uint8Array(16)))),
    peer: await cost(await peerModule(), calls, {}, `due=function(){${PEER_ADVERT}}`),
  };
}

/** From the CPU's waking to the SoftDevice's call, over the adverts that follow the first. */
function costOnImage(elf: string, files: Files, calls: number): number {
  const puck = startPuck(elf, { files });
  try {
    puck.advance(30_000);
    const booted = puck.reports("radio").length;
    puck.advance(calls * 60_000);
    const made = puck
      .reports("radio")
      .slice(booted)
      .filter(({ call }) => call === "data");
    if (new Set(made.filter(({ data }) => data.includes("16d2fc")).map(({ data }) => data)).size !== calls)
      throw new Error("the sensor did not send an advert each minute");
    return Math.round(made.reduce((sum, { sinceWaking }) => sum + sinceWaking, 0) / calls);
  } finally {
    puck.close();
  }
}

/** The same on Espruino's Puck.js image, with its own timers, sensors and radio calls, and both programs in flash. */
export async function advertCostsOnImage(elf: string, calls: number): Promise<{ ours: number; peer: number }> {
  const firmware = await starterSensor();
  const peer = `var bthome=require("BTHome");setInterval(function(){${PEER_ADVERT}},60000)`;
  return {
    ours: costOnImage(
      elf,
      { ".bootcde": firmware.code, ...provision(firmware, deriveKeys(new Uint8Array(16))) },
      calls,
    ),
    peer: costOnImage(elf, { ".bootcde": peer, BTHome: await peerModule() }, calls),
  };
}

export async function benchAdvert(): Promise<void> {
  const elf = puckElf();
  if (!engineCommand("espruino-arm") || !existsSync(PEER_FILE))
    return console.log("\nSkipped the advert: it needs ARM Espruino, and EspruinoDocs in UPSTREAM_SOURCES.");
  const rows = [
    { where: "Espruino for ARM, 20 adverts", ...(await advertCosts(20)) },
    { where: "Espruino for ARM, 1,100 adverts", ...(await advertCosts(1100)) },
    ...(elf ? [{ where: "Puck.js image, 20 adverts", ...(await advertCostsOnImage(elf, 20)) }] : []),
  ];
  report(
    "The starter sensor, timer to radio call: instructions an advert",
    ["", "sensorseal", "Espruino's BTHome", "ratio"],
    rows.map(({ where, ours, peer }) => [where, ours, peer, ours / peer]),
  );
  verdict("The highest ratio", Math.max(...rows.map(({ ours, peer }) => ours / peer)), 0.25);
}
