// A real dbus-daemon of the test's own, which stands for the system bus.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { LINUX, tool } from "../needs.js";
import { scratch } from "../scratch.js";

export const DBUS = LINUX ?? tool("dbus-daemon");

/** Points this process and its children at it. `policy` is further rules. */
export async function privateBus(policy = "") {
  const folder = scratch();
  const [socket, config] = [join(folder, "bus"), join(folder, "bus.conf")];
  const rules = `<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>${policy}`;
  writeFileSync(
    config,
    `<busconfig><listen>unix:path=${socket}</listen><auth>EXTERNAL</auth><policy context="default">${rules}</policy></busconfig>`,
  );
  let daemon;
  async function start() {
    rmSync(socket, { force: true });
    daemon = spawn("dbus-daemon", [`--config-file=${config}`, "--nofork", "--nosyslog", "--print-address"]);
    daemon.stderr.resume();
    await once(daemon.stdout, "data");
  }
  onTestFinished(() => void daemon.kill("SIGKILL"));
  await start();
  vi.stubEnv("DBUS_SYSTEM_BUS_ADDRESS", `unix:path=${socket}`);
  return { start, stop: () => (daemon.kill("SIGKILL"), once(daemon, "close")) };
}
