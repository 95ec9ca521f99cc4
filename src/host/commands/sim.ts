import { Option, type Command } from "commander";
import { buildFirmware, type BuildOptions } from "../build/firmware.js";
import { UsageError } from "../errors.js";
import { say } from "../output/terminal.js";
import { firmwareSummary, withBuildOptions } from "./build-options.js";
import {
  addressOption,
  keyFrom,
  parsedBy,
  wholeNumber,
  withExamples,
  withKeyOptions,
  type KeyFlags,
} from "./options.js";
import { demo } from "./sim/demo.js";
import { logShower, run, type RunFlags } from "./sim/run.js";
import { createSession } from "./sim/session.js";
import { serveUi } from "./sim/ui/serve.js";

interface Flags extends BuildOptions, RunFlags, KeyFlags {
  address?: string;
  loss: number;
  demo?: boolean;
  ui?: boolean;
  port?: number;
}

function fraction(text: string): number {
  if (!text.trim() || !(+text >= 0 && +text < 1)) throw new Error("expected a fraction from 0 to below 1, such as 0.2");
  return +text;
}

async function simulate(app: string | undefined, flags: Flags): Promise<void> {
  if (flags.port !== undefined && !flags.ui) throw new UsageError("--port is the page's port, so it needs --ui");
  const key = keyFrom(flags);
  const firmware = await buildFirmware(flags.demo ? { board: flags.board } : { ...flags, app });
  const session = createSession({ ...flags, firmware, key, onLog: logShower() });
  if (flags.demo) return demo(session, firmware);
  say(`Simulating ${firmwareSummary(firmware)}`);
  await (flags.ui ? serveUi(session, firmware, flags) : run(session, flags));
}

export function register(program: Command): void {
  const command = program
    .command("sim")
    .description("run firmware on a simulated board, with a receiver")
    .argument("[app]", "your TypeScript or JavaScript app; by default the ready firmware")
    .option("--board <name>", "the board to simulate", "PUCKJS")
    .option(
      "--count <n>",
      "run on virtual time, and end once this many readings are accepted",
      wholeNumber("--count", 1),
    )
    .option("--json", "one JSON line for each packet")
    .option("--seed <n>", "the same seed gives the same run", wholeNumber("--seed", 0), 1)
    .option("--power-cuts <n>", "cut the power this many times", wholeNumber("--power-cuts", 0), 0)
    .option("--loss <fraction>", "the share of packets that is lost", parsedBy("--loss", fraction), 0)
    .addOption(addressOption("the board's Bluetooth address"))
    .addOption(
      new Option("--demo", "a short tour, with a power cut and a replay").conflicts([
        "board",
        "transport",
        "count",
        "json",
        "ui",
      ]),
    )
    .addOption(
      new Option("--ui", "serve a page on loopback to watch and break the link").conflicts([
        "count",
        "json",
        "powerCuts",
      ]),
    )
    .option("--port <n>", "the page's port; by default a free one", wholeNumber("--port", 0, 65535))
    .action(simulate);
  withKeyOptions(withBuildOptions(command), "a test key, never a real board's");
  withExamples(
    command,
    "sim --count 20 --power-cuts 3",
    "sim --ui --transport ble-uart",
    "sim sensor.ts --count 3",
    "sim --transport uart --loss 0.2 --count 200 --json",
  );
}
