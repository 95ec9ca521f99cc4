import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { need } from "./needs.js";
import { scratch } from "./scratch.js";

const PROGRAM = ["mosquitto", "/usr/sbin/mosquitto"].find((path) => !spawnSync(path, ["-h"]).error);
export const MOSQUITTO = need(PROGRAM, "Mosquitto");
export const until = (check) => vi.waitUntil(check, { timeout: 60_000 });

/** A real broker on a free loopback port, which keeps its messages across a restart if it is `persistent`. */
export async function broker({ persistent = true, acl = "" } = {}) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const folder = scratch();
  chmodSync(folder, 0o777);
  const settings = [
    `listener ${port} 127.0.0.1`,
    "allow_anonymous true",
    `persistence ${persistent}`,
    `persistence_location ${folder}/`,
    "max_queued_messages 0",
  ];
  if (acl) {
    writeFileSync(join(folder, "acl"), acl);
    settings.push(`acl_file ${folder}/acl`);
  }
  writeFileSync(join(folder, "conf"), settings.join("\n") + "\n");
  let child;
  async function start() {
    child = spawn(PROGRAM, ["-c", join(folder, "conf")]);
    let log = "";
    child.stderr.on("data", (data) => (log += data));
    await until(() => log.includes("running"));
  }
  await start();
  onTestFinished(() => void child.kill("SIGKILL"));
  return { url: `mqtt://127.0.0.1:${port}`, start, stop: () => (child.kill(), once(child, "close")) };
}
