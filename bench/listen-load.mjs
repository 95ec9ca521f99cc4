// One load for listen.ts: FOLDER DEVICES ADVERTS. Adverts are sealed by node:crypto before the clock starts.
import { createCipheriv, randomBytes } from "node:crypto";
import { openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { formatAddress } from "../dist/lib/host/input/address.js";
import { createPipeline } from "../dist/lib/host/gateway/listen/pipeline.js";
import { advertIntake } from "../dist/lib/host/gateway/listen/sources.js";
import { resultLine } from "../dist/lib/host/results/text.js";
import { keyringKeys } from "../dist/lib/host/gateway/receiver/keys.js";
import { openJournal } from "../dist/lib/host/gateway/state/file.js";

const [folder, deviceCount, advertCount] = process.argv.slice(2).map((word, at) => (at ? Number(word) : word));
const SIZE = 15;

/** How many adverts come in between two turns of the event loop, and so share a commit. */
const BURST = 500;

const devices = Array.from({ length: deviceCount }, (_, index) => ({
  name: `sensor ${index}`,
  address: formatAddress(Buffer.from(index.toString(16).padStart(12, "0"), "hex")),
  bindKey: randomBytes(16).toString("hex"),
}));

const adverts = Buffer.alloc(advertCount * SIZE);
for (let index = 0; index < advertCount; index++) {
  const { address, bindKey } = devices[index % deviceCount];
  const nonce = Buffer.from(`${address.replaceAll(":", "")}d2fc4100000000`, "hex");
  nonce.writeUInt32LE(100 + index, 9);
  const cipher = createCipheriv("aes-128-ccm", Buffer.from(bindKey, "hex"), nonce, { authTagLength: 4 });
  const sealed = [cipher.update("02ca0903bf13", "hex"), cipher.final(), nonce.subarray(9), cipher.getAuthTag()];
  Buffer.concat([Buffer.of(0x41), ...sealed]).copy(adverts, index * SIZE);
}

const output = openSync(join(folder, "output"), "w");
let written = 0;
async function write(results) {
  writeSync(output, results.map((result) => resultLine(result, true) + "\n").join(""));
  written += results.length;
}

const state = await openJournal(join(folder, "state"));
const started = performance.now();
const pipeline = createPipeline(state, { write, note: () => undefined });
const { onAdvert } = advertIntake({ keys: keyringKeys(devices), state, pipeline, report: console.error });
for (let index = 0; index < advertCount; index++) {
  onAdvert(adverts.subarray(index * SIZE, (index + 1) * SIZE), devices[index % deviceCount].address);
  if (index % BURST === 0) await setImmediate();
}
await pipeline.finish(60_000);
const seconds = (performance.now() - started) / 1000;
if (written !== advertCount) throw new Error(`only ${written} adverts came out`);
globalThis.gc();
const { heapUsed, arrayBuffers } = process.memoryUsage();
console.log(JSON.stringify({ seconds, heap: heapUsed + arrayBuffers - adverts.length, alive: typeof onAdvert }));
await state.close();
