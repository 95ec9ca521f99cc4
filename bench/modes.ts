// What each way of getting AES costs in Espruino, beside the built-in.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { buildModule } from "../host/toolchain/bundler/modules.js";
import { engineCommand } from "../sim/engines.js";
import { report, verdict } from "./report.js";
import { libraryFor } from "./rigs/library.js";
import { armCosts, cbcCalls, LONG, puckCosts, SHORT, TARGETS, withTime, type Choice } from "./rigs/mode-costs.js";

type Measure = (choice: Choice, calls: ReturnType<typeof cbcCalls>, times: number) => number[] | Promise<number[]>;

const COLUMNS = [SHORT, LONG].flatMap((bytes) => [`encrypt ${bytes} B`, `decrypt ${bytes} B`]);
const OTHER_CALLS = [
  "m.aes(k)",
  "m.cbcEncrypt(c,v,d,d)",
  "m.ecbEncrypt(c,d)",
  "m.ctr(c,v,d)",
  "m.ccmSeal(c,n,d,8)",
  "m.cbcCtsEncrypt(c,v,d)",
  "m.cmac(c,d)",
  "m.ofb(c,v,d)",
  "m.cfbEncrypt(c,v,d)",
  "m.gcmSeal(c,n,d,16)",
];

async function benchCbc(title: string, measure: Measure, choices: Record<string, Choice>): Promise<void> {
  const rows: [string, number[]][] = [];
  for (const [name, choice] of Object.entries(choices)) {
    const interpreted = choice.code && !choice.code.includes("nativeCall");
    const calls = cbcCalls(choice, interpreted ? [SHORT] : undefined);
    rows.push([name, await measure(choice, calls, interpreted ? 1 : 20)]);
  }
  const cells = rows.map(([name, costs]) => [name, ...COLUMNS.map((_, at) => costs[at] && withTime(costs[at]))]);
  report(`AES-256-CBC in ${title}: instructions a call`, ["", ...COLUMNS], cells);
  const [[, builtIn], ...ours] = rows;
  for (const [name, costs] of ours.filter(([, costs]) => costs.length === COLUMNS.length))
    costs.forEach((cost, at) => verdict(`${name}, ${COLUMNS[at]}, over the built-in`, cost / builtIn[at], TARGETS[at]));
}

async function benchOtherModes(elf: string): Promise<void> {
  const names = OTHER_CALLS.map((call) => /\w{3,}/.exec(call)![0]).join();
  const calls = OTHER_CALLS.map((call) => ({ call, bytes: SHORT }));
  const native = puckCosts(elf, { code: await libraryFor(names) }, calls, 5);
  const portable = puckCosts(elf, { code: await libraryFor(names, "portable") }, calls, 1);
  const rows = OTHER_CALLS.map((call, at) => [call, withTime(native[at]), withTime(portable[at])]);
  report(`Each mode in the Puck.js image, with AES-256 and ${SHORT} bytes`, ["", "thumb", "portable"], rows);
}

async function inPuckImage(native: Record<string, Choice>): Promise<void> {
  const folder = process.env.BOARD_IMAGES ?? join(homedir(), ".cache", "sensorseal", "images");
  const elf = join(folder, "espruino-puckjs-release.elf");
  if (!existsSync(elf)) return console.log("\nespruino-puckjs-release.elf was not found; skipped.");
  await benchCbc("the Puck.js image", (...values) => puckCosts(elf, ...values), {
    ...native,
    "fastAes, portable back end": {
      code: await libraryFor("fastAes,cbcEncrypt,cbcDecrypt", "portable"),
      expand: "fastAes",
    },
    "aes-cbc.js": { code: await buildModule("aes-cbc") },
  });
  await benchOtherModes(elf);
}

export async function benchModes(): Promise<void> {
  const native = {
    "built-in": {},
    "aes-cbc-thumb.js": { code: await buildModule("aes-cbc-thumb") },
    "sensorseal/aes, all of it": { code: await libraryFor() },
  };
  await inPuckImage(native);
  if (engineCommand("espruino-arm")) await benchCbc("ARM Espruino", armCosts, native);
  else console.log("\nThe last table of modes needs espruino-arm and qemu-arm; skipped.");
}
