// Three relays, Mosquitto on loopback, and the built `listen --from` with its state file on disk.
import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { createCipheriv, randomBytes } from "node:crypto";
import { once } from "node:events";
import { openSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { openRelay } from "../host/gateway/listen/relay.js";
import { formatAddress } from "../host/input/address.js";
import { packageRoot } from "../host/system/package.js";
import { inFolder } from "./folder.js";
import { report, verdict } from "./report.js";

const [DEVICES, READINGS, RELAYS] = [10_000, 100_000, 3];
const LONGEST_RUN = 300_000;

/** Makes the receiver give its CPU time, in microseconds, as it ends. */
const TIMER = `data:text/javascript,process.on("exit",()=>{const{user,system}=process.cpuUsage();console.error("cpu",user+system)})`;

const devicesOf = (count: number): { name: string; address: string; bindKey: string }[] =>
  Array.from({ length: count }, (_, index) => ({
    name: `sensor ${index}`,
    address: formatAddress(Buffer.from(index.toString(16).padStart(12, "0"), "hex")),
    bindKey: randomBytes(16).toString("hex"),
  }));

function seal(address: string, bindKey: string, counter: number): Buffer {
  const nonce = Buffer.from(`${address.replaceAll(":", "")}d2fc4100000000`, "hex");
  nonce.writeUInt32LE(counter, 9);
  const cipher = createCipheriv("aes-128-ccm", Buffer.from(bindKey, "hex"), nonce, { authTagLength: 4 });
  const body = [cipher.update("02ca0903bf13", "hex"), cipher.final()];
  return Buffer.concat([nonce.subarray(6, 9), ...body, nonce.subarray(9), cipher.getAuthTag()]);
}

/** Resolves once the process has said this, with a way to get all that it says. */
function saying(child: ChildProcess, text: string): Promise<() => string> {
  let log = "";
  return new Promise((resolve, reject) => {
    child.stderr!.on("data", (data) => (log += data).includes(text) && resolve(() => log));
    child.on("close", () => reject(new Error(log)));
  });
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}

/** Each reading is heard by `copies` relays. Gives adverts judged, seconds, and the receiver's and relays' CPU seconds. */
async function measure(url: string, folder: string, copies: number): Promise<number[]> {
  const devices = devicesOf(DEVICES);
  writeFileSync(join(folder, "keyring.json"), JSON.stringify({ format: "sensorseal-keyring", version: 1, devices }));
  const adverts = Array.from({ length: READINGS }, (_, index) => {
    const { address, bindKey } = devices[index % DEVICES];
    return { address, packet: seal(address, bindKey, 100 + index) };
  });
  const words = [join(packageRoot, "dist/cli.js"), "listen", "--from", url, "--json", "--count", `${READINGS}`];
  const receiver = spawn(process.execPath, ["--import", TIMER, ...words], {
    env: { ...process.env, SENSORSEAL_HOME: folder },
    stdio: ["ignore", openSync(join(folder, "output"), "w"), "pipe"],
    timeout: LONGEST_RUN,
  });
  const log = await saying(receiver, "waiting for adverts");
  const relays = Array.from({ length: RELAYS }, () => openRelay(url, () => undefined));
  const [started, before, ended] = [performance.now(), process.cpuUsage(), once(receiver, "close")];
  for (const [index, { address, packet }] of adverts.entries()) {
    for (let copy = 0; copy < copies; copy++)
      relays[((index % DEVICES) + copy) % RELAYS].onAdvert(packet, address, -70);
    if (index % 500 === 0) await setImmediate();
  }
  await ended;
  const [seconds, { user, system }] = [(performance.now() - started) / 1000, process.cpuUsage(before)];
  await Promise.all(relays.map((relay) => relay.close()));
  const lines = readFileSync(join(folder, "output"), "utf8").trimEnd().split("\n");
  const count = (status: string): number => lines.filter((line) => line.startsWith(`{"status":"${status}"`)).length;
  if (count("ok") !== READINGS || count("ok") + count("duplicate") !== lines.length) {
    throw new Error(`${count("ok")} readings and ${count("duplicate")} copies in ${lines.length} results\n${log()}`);
  }
  return [lines.length, seconds, Number(/cpu (\d+)/.exec(log())![1]) / 1e6, (user + system) / 1e6];
}

async function withBroker(program: string, folder: string, copies: number): Promise<number[]> {
  const port = await freePort();
  // The relays send faster than the receiver judges, and Mosquitto by default drops what is past 1,000 messages.
  writeFileSync(join(folder, "conf"), `listener ${port} 127.0.0.1\nallow_anonymous true\nmax_queued_messages 0\n`);
  const broker = spawn(program, ["-c", join(folder, "conf")]);
  try {
    await saying(broker, "running");
    return await measure(`mqtt://127.0.0.1:${port}`, folder, copies);
  } finally {
    broker.kill();
  }
}

export async function benchRelay(): Promise<void> {
  const program = ["mosquitto", "/usr/sbin/mosquitto"].find((path) => !spawnSync(path, ["-h"]).error);
  if (!program) return console.log("\nRelays are not measured: that needs Mosquitto.");
  const rows: number[][] = [];
  for (const copies of [1, RELAYS]) {
    const [judged, seconds, receiver, relays] = await inFolder((folder) => withBroker(program, folder, copies));
    rows.push([copies, judged, seconds, Math.round(judged / seconds), receiver, relays]);
  }
  const heading = ["copies", "adverts", "seconds", "a second", "receiver's CPU, s", "relays' CPU, s"];
  report("listen --from, with 100,000 readings from 10,000 devices through 3 relays", heading, rows);
  verdict("New adverts a second through the broker", rows[0][3], 10_000, "at least");
}
