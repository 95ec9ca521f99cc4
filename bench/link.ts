// What a byte costs the board's end of the link, in real 32-bit ARM Espruino and in the Puck.js image.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { provision } from "../host/index.js";
import { engineCommand } from "../sim/engines.js";
import type { Firmware } from "../src/hal/profile.js";
import { ACK, MESSAGE } from "../src/transport/link/format.js";
import { instructions } from "./native-espruino.js";
import { report, verdict } from "./report.js";
import { buildLinkApp, FIRST_COUNTER, fromHost, KEYS, LENGTH } from "./rigs/link-app.js";
import { BARE_APP, puckCosts } from "./rigs/link-puck.js";

const PIECE = 20;
const TARGET = 4000;

/** The short timers between the pieces of a write run at once, so that they are counted. */
const STAND_INS = `var feed,due,NRF={setAdvertising:function(){}},setWatch=function(){},
Bluetooth={write:function(){},on:function(_,listener){feed=listener}};
var setTimeout=function(task,wait){wait<100?task():due=task},clearTimeout=function(){};`;

/**
 * This build's flash is a slow file. Most boards map theirs, so the code is read in place from a copy in RAM. Here
 * `memoryArea` maps every address to 0, so the pointer at the start of its variable is then put right.
 */
const RUN_CODE = `var code=E.toFlatString(require("Storage").read("code")),area=E.memoryArea(1,code.length);
poke32(E.getAddressOf(area),E.getAddressOf(code,true));eval(area);`;

/** Cuts each stored frame into the strings in which the radio would deliver it. */
const READ_FRAMES = `var frames=require("Storage").list(/^frame/).sort().map(function(name){
var wire=require("Storage").read(name),pieces=[];
for(var at=0;at<wire.length;at+=${PIECE})pieces.push(wire.substr(at,${PIECE}).split("").join(""));return pieces});`;

/** An app's own stream gives typed arrays. */
const AS_BYTES = `frames.forEach(function(pieces){pieces.forEach(function(piece,at){pieces[at]=E.toUint8Array(piece)})})`;

/** Files that hold `count` frames from the host. */
function frameFiles(kind: number, length: number, count: number): Record<string, Uint8Array> {
  return Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`frame${index}`, fromHost(kind, FIRST_COUNTER + index, length)]),
  );
}

/** Instructions for each byte of a message: taken as strings and as typed arrays, sent, and sent again. */
async function armCosts(firmware: Firmware, calls: number): Promise<number[]> {
  const files = { ...provision(firmware, KEYS), code: firmware.code };
  // Each statement also runs once before it is counted.
  const runs = calls + 1;
  const message = `var message=new Uint8Array(${LENGTH});`;
  const take = {
    frames: frameFiles(MESSAGE, LENGTH, runs),
    statement: "frames.shift().forEach(feed)",
    check: `taken==${runs * LENGTH}&&link.stats.framesOut==${runs}`,
  };
  const works = [
    { ...take, setup: "" },
    { ...take, setup: AS_BYTES },
    {
      frames: frameFiles(ACK, 0, runs),
      setup: `${message}var acknowledged=0;function done(){acknowledged++}`,
      statement: "link.send(message,done);frames.shift().forEach(feed)",
      check: `acknowledged==${runs}&&link.stats.bytesOut>${runs * LENGTH}`,
    },
    { setup: `${message}link.send(message)`, statement: "due()", check: `link.stats.framesOut==${runs + 1}` },
  ];
  const counts = [];
  for (const { frames, ...work } of works) {
    const setup = STAND_INS + RUN_CODE + READ_FRAMES + work.setup;
    counts.push(await instructions({ ...work, setup, files: { ...files, ...frames }, calls }));
  }
  return counts.map((count) => Math.round(count / LENGTH));
}

async function inArmEspruino(): Promise<void> {
  const native = await armCosts(await buildLinkApp("thumb", true), 3);
  report(
    `The link in ARM Espruino: instructions for each byte of ${LENGTH}, taken in pieces of ${PIECE}`,
    ["back end", "take, open, acknowledge", "from typed arrays", "send, take the ack", "send again"],
    [
      ["thumb", ...native],
      ["builtin", ...(await armCosts(await buildLinkApp("builtin", true), 1))],
    ],
  );
  verdict("A byte taken", Math.max(native[0], native[1]), TARGET);
  verdict("A byte sent", native[2], TARGET);
}

async function inPuckImage(name: string): Promise<void> {
  const elf = join(process.env.BOARD_IMAGES ?? join(homedir(), ".cache", "sensorseal", "images"), `${name}.elf`);
  if (!existsSync(elf)) return console.log(`\n${name}.elf was not found; skipped.`);
  const [whole, bare] = [puckCosts(elf, (await buildLinkApp("thumb")).code), puckCosts(elf, BARE_APP)];
  report(
    `The link in ${name}: instructions for each byte of ${LENGTH}, over BLE`,
    ["", "take, open, acknowledge", "send, take the ack"],
    [
      ["all that the board runs", whole.taken, whole.sent],
      ["an empty listener, and one plain write", bare.taken, bare.sent],
    ],
  );
  verdict("A byte taken", whole.taken, TARGET);
  verdict("A byte sent", whole.sent, TARGET);
}

export async function benchLink(): Promise<void> {
  if (engineCommand("espruino-arm")) await inArmEspruino();
  else console.log("\nThe link's first table needs espruino-arm and qemu-arm; skipped.");
  for (const name of ["espruino-puckjs", "espruino-puckjs-release"]) await inPuckImage(name);
}
