// What `sim` does: builds an app, wires a board to a receiver, and runs it in the way that was asked for.
import { say } from "../system/terminal.js";
import { buildFirmware, type BuildOptions } from "../toolchain/bundler/firmware.js";
import { firmwareSummary } from "../toolchain/bundler/room.js";
import { isModelFile, modelsFor } from "./attach.js";
import { showBattery } from "./battery/show.js";
import { demo } from "./demo.js";
import { serveUi } from "./page/serve.js";
import { interruption, logShower, run, type RunFlags } from "./run.js";
import { createSession } from "./session.js";
import { refuseRealKey } from "./test-key.js";
import { watchApp } from "./watch.js";

export interface Simulation extends BuildOptions, RunFlags {
  key?: Uint8Array;
  address?: string;
  loss: number;
  battery?: boolean;
  demo?: boolean;
  ui?: boolean;
  port?: number;
  attach?: string[];
  watch?: boolean;
  keyring?: string;
}

interface Watching {
  signal: AbortSignal;
  alsoWatch(files: string[]): void;
}

async function simulateOnce(flags: Simulation, watching?: Watching): Promise<void> {
  watching?.alsoWatch(flags.attach?.filter(isModelFile) ?? []);
  const attach = await modelsFor(flags.attach ?? []);
  const firmware = await buildFirmware(flags.demo ? { board: flags.board } : flags);
  watching?.alsoWatch(firmware.places_?.flatMap(([, place]) => place.replace(/:\d+$/, "") || []) ?? []);
  if (flags.battery) return showBattery({ ...flags, firmware, attach }, flags.json);
  const session = createSession({ ...flags, firmware, attach, ...logShower() });
  if (flags.demo) return demo(session, firmware);
  say(`Simulating ${firmwareSummary(firmware)}`);
  await (flags.ui ? serveUi(session, firmware, flags) : run(session, flags, watching?.signal));
}

export async function simulate(flags: Simulation): Promise<void> {
  if (flags.key) refuseRealKey(flags.key, flags.keyring);
  if (!flags.watch) return simulateOnce(flags);
  await watchApp(flags.app!, interruption(), (signal, alsoWatch) => simulateOnce(flags, { signal, alsoWatch }));
}
