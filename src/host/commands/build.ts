import type { Command } from "commander";
import { mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { buildFirmware, type BuildOptions } from "../build/firmware.js";
import { UsageError } from "../errors.js";
import { progress, say } from "../output/terminal.js";
import { firmwareSummary, withBuildOptions } from "./build-options.js";
import { withExamples } from "./options.js";

interface Flags extends BuildOptions {
  out?: string;
}

async function build(app: string | undefined, flags: Flags): Promise<void> {
  if (app && flags.out && resolve(app) === resolve(flags.out))
    throw new UsageError("--out would overwrite the app itself");
  progress("Building...");
  const firmware = await buildFirmware({ ...flags, app });
  const name = app ? basename(app, extname(app)) : firmware.transport;
  const ending = firmware.board.runtime === "avr" ? "hex" : "js";
  const out = flags.out ?? join("build", `${name}.${firmware.board.name.toLowerCase()}.${ending}`);
  mkdirSync(dirname(out), { recursive: true });
  writeFileSync(out, firmware.code);
  for (const [file, content] of Object.entries(firmware.files)) writeFileSync(join(dirname(out), file), content);
  say(`${firmwareSummary(firmware)}\nWrote ${[out, ...Object.keys(firmware.files)].join(" and ")}`);
}

export function register(program: Command): void {
  const command = program
    .command("build")
    .description("bundle an app for a board; the bundle holds no key")
    .argument("[app]", "your TypeScript or JavaScript app; by default the ready firmware")
    .requiredOption("--board <name>", "the board, such as PUCKJS or KALUMA_PICO")
    .option("-o, --out <file>", "where to write it; by default in ./build")
    .action(build);
  withExamples(withBuildOptions(command), "build sensor.ts --board PUCKJS");
}
