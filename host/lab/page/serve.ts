import { readFile } from "node:fs/promises";
import { join } from "node:path";
import type { Firmware } from "../../../src/hal/profile.js";
import { packageRoot } from "../../system/package.js";
import { interrupted } from "../../system/signals.js";
import { print, say } from "../../system/terminal.js";
import type { AvrOptions } from "../../toolchain/avr/compile.js";
import type { Session } from "../session.js";
import { createGauges } from "./gauges.js";
import { createPageServer, listenOnLoopback } from "./server.js";
import { startSimulation } from "./simulation.js";

interface UiFlags extends AvrOptions {
  seed: number;
  port?: number;
}

/** `sim --ui`: serves the page until Ctrl-C. */
export async function serveUi(session: Session, firmware: Firmware, flags: UiFlags): Promise<void> {
  const page = await readFile(join(packageRoot, "dist", "web", "index.html"), "utf8");
  const gauges = await createGauges(session.board, firmware, flags);
  const simulation = startSimulation(session, firmware, gauges, flags.seed);
  const server = createPageServer(page, simulation);
  try {
    session.checkBoot();
    const address = await listenOnLoopback(server, flags.port ?? 0);
    const ended = interrupted();
    say("Open this address in a browser. Ctrl-C ends it.");
    await print(`${address}\n`);
    await ended;
  } finally {
    simulation.stop();
    server.close();
    server.closeAllConnections();
  }
}
