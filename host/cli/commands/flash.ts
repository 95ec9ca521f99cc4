import type { Command } from "commander";
import { createReceiver } from "../../gateway/receiver/receiver.js";
import { BUILD_FOLDER } from "../../toolchain/defaults.js";
import { flash, type FlashRequest } from "../../toolchain/flash/flash.js";
import { withBuildOptions } from "../options/build.js";
import { lineFrom, withLineOptions, type LineFlags } from "../options/line.js";
import { collect, keyringOption, wholeNumber, withExamples } from "../options/shared.js";

/** Time for a second reading at the default pace, in case the first is skipped. */
const TRIAL_SECONDS = 65;
/** An app that only uses ciphers has no reading to wait for, and leaves the way back in open. */
const KEYLESS_SECONDS = 3;

export function register(program: Command): void {
  const command = program
    .command("flash")
    .description("put firmware, a key and a counter on a board, verify them, and lock its console")
    .argument("<name>", "the device, from keygen; leave it out for an app that only uses ciphers")
    .argument("[app]", "your app, or a file from build --sign; by default the ready firmware");
  withBuildOptions(withLineOptions(command))
    .option(
      "--board <name>",
      "needed for AVR, and for Kaluma outside its project; otherwise a check on what is attached",
    )
    .option("--new-key", "replace a key that has been used: for a second board, or one that has lost its counter")
    .option("--overwrite", "take a board that holds another device's key, or a key that the app does not need")
    .option("--plain-keys", "send and read keys in the clear, even where the board could take them sealed")
    .option("--trust <file>", "take only firmware signed with this public key; may be repeated", collect)
    .option("--updatable", "let the board take updates that are signed with the --trust key")
    .option("--no-trial", "lock the board without first running the app through a reading")
    .option(
      "--trial-seconds <seconds>",
      "the longest to wait for that reading",
      wholeNumber("--trial-seconds", 1, 3600),
      TRIAL_SECONDS,
    )
    .option("--dry-run", "show the plan, and touch neither the board nor the keyring")
    .option("-o, --out <folder>", "where an AVR board's images go", BUILD_FOLDER)
    .addOption(keyringOption())
    .action((name: string, app: string | undefined, flags: FlashRequest & LineFlags) =>
      flash(name, app, {
        ...flags,
        ...(command.getOptionValueSource("trialSeconds") === "default" && { keylessTrialSeconds: KEYLESS_SECONDS }),
        line: () => lineFrom(flags),
        createReceiver,
      }),
    );
  withExamples(
    command,
    "flash kitchen --port C8:2B:96:A1:D4:10",
    "flash shed pump.ts --board KALUMA_PICO --port /dev/ttyACM0",
    "flash ciphers.ts --port /dev/ttyACM0",
  );
}
