import type { Command } from "commander";
import type { Flags } from "../../crypt/settings.js";
import { UsageError } from "../../system/errors.js";
import { hexOption, runCrypt, withCryptOptions } from "../options/crypt.js";
import { withExamples } from "../options/shared.js";

function decrypt(path: string, flags: Flags): Promise<void> {
  if (flags.mode === "cmac" && !flags.tag) throw new UsageError("mode cmac needs the --tag to check");
  return runCrypt("decrypt", path, flags);
}

export function register(program: Command): void {
  const command = program.command("decrypt").description("check and decrypt a file or a pipe");
  withCryptOptions(command, "raw, but a sealed file's own format is recognised")
    .addOption(hexOption("--tag", "the tag, for cmac, or for gcm and ccm where it is not after the ciphertext"))
    .action(decrypt);
  withExamples(
    command,
    "decrypt readings.sealed --key-file my.key -o readings.csv",
    "decrypt block.hex --from hex --key-file my.key --mode cbc --iv 8f2d41c07be95a3361d0a4c7e2b8159f",
  );
}
