import { Option, type Command } from "commander";
import { simulate, type Simulation } from "../../lab/simulate.js";
import { UsageError } from "../../system/errors.js";
import { boardOption, withBuildOptions } from "../options/build.js";
import {
  addressOption,
  collect,
  keyFrom,
  parsedBy,
  wholeNumber,
  withExamples,
  withKeyOptions,
  type KeyFlags,
} from "../options/shared.js";

const NOT_WITH_BATTERY = ["count", "demo", "ui", "powerCuts", "loss", "image"];

function fraction(text: string): number {
  if (!text.trim() || !(+text >= 0 && +text < 1)) throw new Error("expected a fraction from 0 to below 1, such as 0.2");
  return +text;
}

function sim(app: string | undefined, flags: Simulation & KeyFlags): Promise<void> {
  if (flags.port !== undefined && !flags.ui) throw new UsageError("--port is the page's port, so it needs --ui");
  if (flags.watch && !app) throw new UsageError("--watch needs an app to watch");
  if (flags.bootrom !== undefined && flags.image === undefined) throw new UsageError("--bootrom goes with --image");
  return simulate({ ...flags, app, key: keyFrom(flags) });
}

export function register(program: Command): void {
  const command = program
    .command("sim")
    .description("run firmware on a simulated board, with a receiver")
    .argument("[app]", "your TypeScript or JavaScript app; by default the ready firmware")
    .addOption(boardOption("the board to simulate"))
    .addOption(
      new Option(
        "--image <file>",
        "run on real firmware: the .uf2 of Espruino or Kaluma for a Raspberry Pi Pico",
      ).conflicts(["demo", "ui", "address"]),
    )
    .option("--bootrom <file>", "with --image, the RP2040's own ROM, as .elf or .bin; by default a stand-in")
    .option(
      "--count <n>",
      "run on virtual time, and end once this many readings are accepted",
      wholeNumber("--count", 1),
    )
    .option(
      "--attach <part>",
      "put bme280, sht3x, ds18b20 or a model's .js file on the bus; repeat it for more",
      collect,
    )
    .addOption(new Option("--watch", "run again whenever one of the app's files changes").conflicts(["demo", "ui"]))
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
    .addOption(
      new Option("--battery", "estimate how long a Puck.js's CR2032 lasts under this app").conflicts(NOT_WITH_BATTERY),
    )
    .option("--port <n>", "the page's port; by default a free one", wholeNumber("--port", 0, 65535))
    .option("--keyring <file>", "a keyring whose keys --key refuses, besides ~/.sensorseal/keyring.json")
    .action(sim);
  withKeyOptions(withBuildOptions(command), "a test key, never a real board's");
  withExamples(
    command,
    "sim --count 20 --power-cuts 3",
    "sim --ui --transport ble-uart",
    "sim sensor.ts --count 3",
    "sim sensor.ts --battery",
    "sim sensor.ts --attach bme280 --watch",
    "sim pump.ts --image kaluma-rp2-pico-1.2.1.uf2 --count 3",
    "sim --transport uart --loss 0.2 --count 200 --json",
  );
}
