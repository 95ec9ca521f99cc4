// What a byte costs the board's end of the link, in real 32-bit ARM Espruino.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildFirmware, deriveKeys, provision } from "../host/index.js";
import { engineCommand } from "../sim/engines.js";
import { aes, ccmOpen, ccmSeal } from "../src/aes/index.js";
import type { Backend, Firmware } from "../src/hal/profile.js";
import { sealedWire } from "../src/transport/link/channel.js";
import { ACK, identityOf, MESSAGE } from "../src/transport/link/format.js";
import { inFolder } from "./folder.js";
import { instructions } from "./native-espruino.js";
import { report, verdict } from "./report.js";

const LENGTH = 512;
const PIECE = 20;
const TARGET = 4000;
const KEYS = deriveKeys(new Uint8Array(16), 0x123456);

/** The board takes one counter as it boots. */
const FIRST_COUNTER = 101;

const APP = `import { startLink } from "sensorseal/firmware";
global.link = startLink({ onCommand: (bytes) => (global.taken += bytes.length) });`;

const STAND_INS = `var feed,due,taken=0,NRF={setAdvertising:function(){}},
Bluetooth={write:function(){},on:function(_,listener){feed=listener}};
var setTimeout=function(task){due=task},clearTimeout=function(){};`;

/**
 * This build's flash is a slow file. Most boards map theirs, so the code is read in place from a copy in RAM. Here
 * `memoryArea` maps every address to 0, so the pointer at the start of its variable is then put right.
 */
const RUN_CODE = `var code=E.toFlatString(require("Storage").read("code")),area=E.memoryArea(1,code.length);
poke32(E.getAddressOf(area),E.getAddressOf(code,true));eval(area);`;

function buildApp(backend: Backend): Promise<Firmware> {
  return inFolder((folder) => {
    const app = join(folder, "app.ts");
    writeFileSync(app, APP);
    return buildFirmware({ board: "PUCKJS", transport: "ble-uart", backend, app, openConsole: true });
  });
}

/** Cuts each stored frame into the strings in which the radio would deliver it. */
const READ_FRAMES = `var frames=require("Storage").list(/^frame/).sort().map(function(name){
var wire=require("Storage").read(name),pieces=[];
for(var at=0;at<wire.length;at+=${PIECE})pieces.push(wire.substr(at,${PIECE}).split("").join(""));return pieces});`;

/** Files that hold `count` frames from the host. */
function frameFiles(kind: number, length: number, count: number): Record<string, Uint8Array> {
  const keys = { identity_: identityOf(KEYS.device, KEYS.keyId), sending_: aes(KEYS.downlinkKey), receiving_: 0 };
  return Object.fromEntries(
    Array.from({ length: count }, (_, index) => [
      `frame${index}`,
      sealedWire({ aes, ccmOpen, ccmSeal }, keys, kind, FIRST_COUNTER + index, new Uint8Array(length)),
    ]),
  );
}

/** Instructions for each byte of a message: taken, sent, and sent again. */
async function costs(backend: Backend, calls: number): Promise<number[]> {
  const firmware = await buildApp(backend);
  const files = { ...provision(firmware, KEYS), code: firmware.code };
  // Each statement also runs once before it is counted.
  const runs = calls + 1;
  const message = `var message=new Uint8Array(${LENGTH});`;
  const works = [
    {
      frames: frameFiles(MESSAGE, LENGTH, runs),
      setup: "",
      statement: "frames.shift().forEach(feed)",
      check: `taken==${runs * LENGTH}&&link.stats.framesOut==${runs}`,
    },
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

export async function benchLink(): Promise<void> {
  if (!engineCommand("espruino-arm")) return console.log("\nThe link needs espruino-arm and qemu-arm; skipped.");
  const native = await costs("thumb", 3);
  report(
    `The link in ARM Espruino: instructions for each byte of ${LENGTH}, taken in pieces of ${PIECE}`,
    ["back end", "take, open, acknowledge", "send, take the ack", "send again"],
    [
      ["thumb", ...native],
      ["builtin", ...(await costs("builtin", 1))],
    ],
  );
  verdict("A byte taken", native[0], TARGET);
  verdict("A byte sent", native[1], TARGET);
}
