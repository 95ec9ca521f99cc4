// What `sim` does: builds an app, wires a board to a receiver, and runs it in the way that was asked for.
import { say } from "../system/terminal.js";
import { buildFirmware, type BuildOptions } from "../toolchain/bundler/firmware.js";
import { firmwareSummary } from "../toolchain/bundler/room.js";
import { defaultBoard, projectOf, warnOfReadyFirmware } from "../toolchain/defaults.js";
import { isModelFile, modelsFor } from "./attach.js";
import { showBattery } from "./battery/show.js";
import { demo } from "./demo.js";
import { openImage, type Image } from "./image/runtime.js";
import { runOnImage } from "./image/session.js";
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
  /** A UF2 file of real firmware to run the app on, and the RP2040's own ROM. */
  image?: string;
  bootrom?: string;
}

interface Watching {
  signal: AbortSignal;
  alsoWatch(files: string[]): void;
}

async function simulateOnce(flags: Simulation, image?: Image, watching?: Watching): Promise<void> {
  watching?.alsoWatch(flags.attach?.filter(isModelFile) ?? []);
  const attach = await modelsFor(flags.attach ?? []);
  const firmware = await buildFirmware(flags.demo ? { board: flags.board } : flags);
  watching?.alsoWatch(firmware.places_?.flatMap(([, place]) => place.replace(/:\d+$/, "") || []) ?? []);
  if (flags.battery) return showBattery({ ...flags, firmware, attach }, flags.json);
  const options = { ...flags, firmware, attach, ...logShower() };
  if (image) {
    say(`Running on ${image.title}: ${firmwareSummary(firmware)}`);
    return runOnImage(image, options, watching?.signal);
  }
  const session = createSession(options);
  if (flags.demo) return demo(session, firmware);
  say(`Simulating ${firmwareSummary(firmware)}`);
  await (flags.ui ? serveUi(session, firmware, flags) : run(session, flags, watching?.signal));
}

/** An image says which board it is, so with one `board` is only a check. The demo is the same in every project. */
export async function simulate(given: Omit<Simulation, "board"> & { board?: string }): Promise<void> {
  if (given.key) refuseRealKey(given.key, given.keyring);
  const image = given.image === undefined ? undefined : openImage(given.image, given);
  const board = image?.board.name ?? given.board ?? defaultBoard(given.demo ? undefined : projectOf(given.app)).name;
  const flags = { ...given, board };
  if (!flags.demo) warnOfReadyFirmware(flags.app);
  if (!flags.watch) return simulateOnce(flags, image);
  await watchApp(flags.app!, interruption(), (signal, alsoWatch) => simulateOnce(flags, image, { signal, alsoWatch }));
}
