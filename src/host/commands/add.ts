import type { Command } from "commander";
import { addDrivers } from "../build/drivers/add.js";
import { driverFolder } from "../build/drivers/names.js";
import { driverSource, MODULE_SITE } from "../build/drivers/source.js";
import { shownPath } from "../build/place.js";
import { say } from "../output/terminal.js";
import { withExamples } from "./options.js";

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
