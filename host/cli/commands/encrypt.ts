import type { Command } from "commander";
import type { Flags } from "../../crypt/settings.js";
import { runCrypt, withCryptOptions } from "../options/crypt.js";
import { withExamples } from "../options/shared.js";

export function register(program: Command): void {
  const command = program.command("encrypt").description("encrypt a file or a pipe; authenticated by default");
  withCryptOptions(command, "raw").action((path: string, flags: Flags) => runCrypt("encrypt", path, flags));
  withExamples(
    command,
    "encrypt readings.csv --key-file my.key -o readings.sealed",
    "encrypt block.bin --key-file my.key --mode cbc --iv 8f2d41c07be95a3361d0a4c7e2b8159f --to hex",
  );
}
