import type { Command } from "commander";
import { say } from "../../system/terminal.js";
import { addDrivers } from "../../toolchain/bundler/drivers/add.js";
import { driverFolder } from "../../toolchain/bundler/drivers/names.js";
import { driverSource, MODULE_SITE } from "../../toolchain/bundler/drivers/source.js";
import { shownPath } from "../../toolchain/bundler/place.js";
import { withExamples } from "../options/shared.js";

interface Flags {
  from: string;
  dir: string;
  force?: boolean;
}

async function add(names: string[], { from, dir, force }: Flags): Promise<void> {
  const drivers = await addDrivers(names, driverSource(from), driverFolder(dir), force);
  for (const { path, outcome } of drivers) say(`${shownPath(path)}: ${outcome}`);
}

export function register(program: Command): void {
  const command = program
    .command("add")
    .description("save Espruino drivers, and those that they need, in modules/")
    .argument("<names...>", "as in require(), such as BME280")
    .option("--from <source>", "a URL or a folder that holds them", MODULE_SITE)
    .option("--dir <folder>", "the folder that your app is in", ".")
    .option("--force", "replace a named driver that differs from the source's")
    .action(add);
  withExamples(command, "add BME280", "add DS18B20 --from ../EspruinoDocs");
}
