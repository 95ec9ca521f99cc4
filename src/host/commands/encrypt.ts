import type { Command } from "commander";
import { withCryptOptions, type Flags } from "../crypt/flags.js";
import { crypt } from "../crypt/run.js";
import { withExamples } from "./options.js";

export function register(program: Command): void {
  const command = program.command("encrypt").description("encrypt a file or a pipe; authenticated by default");
  withCryptOptions(command, "raw").action((path: string, flags: Flags) => crypt("encrypt", path, flags));
  withExamples(
    command,
    "encrypt readings.csv --key-file my.key -o readings.sealed",
    "encrypt block.bin --key-file my.key --mode cbc --iv 8f2d41c07be95a3361d0a4c7e2b8159f --to hex",
  );
}
