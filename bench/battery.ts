// How near `sim --battery` comes to the instructions that Espruino's Puck.js image really runs.
import { randomBytes } from "node:crypto";
import { singleKey } from "../host/gateway/receiver/keys.js";
import { createGateway } from "../host/gateway/receiver/link.js";
import { memoryState } from "../host/gateway/state/replay.js";
import { deriveKeys, provision, type BuildOptions } from "../host/index.js";
import { difference, startMeter, type Use } from "../host/lab/battery/meter.js";
import { instructionsFor } from "../host/lab/battery/work.js";
import type { Firmware } from "../src/hal/profile.js";
import { buildSource, puckElf } from "./advert.js";
import { report } from "./report.js";
import { startPuck } from "./rigs/puck/index.js";

const IMPORTS = `import { bthome, dispersal, startBeacon, startLink } from "sensorseal/firmware";
import { batteryLevel } from "sensorseal/hal";`;
const TWO = "[bthome.battery(batteryLevel()), bthome.temperature(E.getTemperature())]";

/** Few adverts, since the work that follows each is part of the radio's figure. */
const beacon = (read: string, more = ""): string =>
  `startBeacon({ seconds: 10, interval: 10000, read: () => ${read} }${more});`;
const summing = (body: string): string => beacon(`{ let sum = 0; ${body}; return [bthome.countU8(sum & 255)]; }`);

const WORKLOADS: Record<string, [source: string, options?: Partial<BuildOptions>]> = {
  "two readings": [beacon(TWO)],
  "the same, built-in AES": [beacon(TWO), { backend: "builtin" }],
  "the same, portable AES": [beacon(TWO), { backend: "portable" }],
  "the same, fast AES": [beacon(TWO), { backend: "fast" }],
  "the same, from a promise": [beacon(`new Promise((keep) => setTimeout(() => keep(${TWO}), 50))`)],
  "the same, on a BLE link": [`startLink({ seconds: 10, read: () => ${TWO} });`],
  "an event": [beacon('[bthome.battery(50), bthome.button("press")]')],
  "40 bytes, dispersed": [
    `startBeacon({ seconds: 10, read: () => [bthome.raw(new Uint8Array(38))] }, dispersal({ spare: 1 }));`,
  ],
  "a loop of arithmetic": [summing("for (let i = 0; i < 200; i++) sum = (sum * 31 + i) % 1009")],
  "a loop of built-in calls": [summing("for (let i = 0; i < 50; i++) sum += Math.abs(Math.round(E.getTemperature()))")],
  "text and callbacks": [
    summing(`"1,22,333,4,55,6,77,8".split(",").map((part) => parseInt(part)).forEach((n) => { sum += n; })`),
  ],
  "a timer at 10 Hz": [
    `let high = 0; setInterval(() => { high += digitalRead(D2); }, 100); ${beacon("[bthome.count(high)]")}`,
  ],
};

/** Milliseconds: the boot and the first readings, and then a whole number of readings. */
const [SETTLING, MEASURED] = [15_000, 30_000];

function onImage(elf: string, firmware: Firmware): number {
  const key = new Uint8Array(16);
  const files = provision(firmware, { ...deriveKeys(key), bindKey: key });
  const puck = startPuck(elf, { files: { ".bootcde": firmware.code, ...files } });
  try {
    if (firmware.needs.linkKeys) {
      puck.advance(2000);
      const host = { keys: singleKey(key), state: memoryState(), onResult: (): void => undefined, random: randomBytes };
      createGateway({ ...host, stream: puck.connect({ interval: 200 }), clock: puck.clock });
    }
    const countAt = (time: number): number => {
      puck.advance(time - puck.counts().time);
      return puck.counts().instructions - puck.counts().inHandlers;
    };
    return -countAt(SETTLING) + countAt(SETTLING + MEASURED);
  } finally {
    puck.close();
  }
}

/** What the simulator counts of a workload, and the instructions that it estimates and that the image runs. */
export async function compare(elf: string, name: string): Promise<{ use: Use; estimated: number; real: number }> {
  const [source, options] = WORKLOADS[name];
  const firmware = await buildSource(`${IMPORTS}${source}`, options);
  const meter = startMeter({ firmware, seed: 1 });
  meter.run(SETTLING);
  const before = meter.read();
  meter.run(MEASURED);
  const use = difference(meter.read(), before);
  return { use, estimated: Math.round(instructionsFor(use)), real: onImage(elf, firmware) };
}

export async function benchBattery(): Promise<void> {
  const elf = puckElf();
  if (!elf) return console.log("\nSkipped the battery's estimates: they need the Puck.js image.");
  const rows = [];
  for (const name of Object.keys(WORKLOADS)) {
    const { estimated, real } = await compare(elf, name);
    rows.push([name, estimated, real, estimated / real]);
  }
  report("Instructions in 30 seconds", ["App", "sim --battery", "Puck.js image", "ratio"], rows);
}
