import { Option, type Command } from "commander";
import { DEFAULT_BOARD } from "../../toolchain/defaults.js";

export function boardOption(what: string): Option {
  return new Option("--board <name>", `${what}; by default the project's, or else ${DEFAULT_BOARD}`);
}

export function backendOption(): Option {
  return new Option("--backend <name>", "by default the board's best").choices([
    "thumb",
    "builtin",
    "portable",
    "fast",
  ]);
}

/** Adds the options that `buildFirmware` takes under the same names, all but --board. */
export function withBuildOptions(command: Command): Command {
  return command
    .addOption(
      new Option(
        "--transport <name>",
        "by default BLE (advert, or ble-uart for a link) where the board has it",
      ).choices(["advert", "uart", "ble-uart"]),
    )
    .addOption(backendOption())
    .addOption(new Option("--tables <where>", "where the S-box lives; by default ram").choices(["ram", "flash"]))
    .option(
      "--in-storage <module>",
      "a module that is already in the board's Storage, and is not to be bundled; repeat it for more",
      (names: string, earlier: string[] = []) => [...earlier, ...names.split(",")],
    )
    .option("--open-console", "leave the console unlocked, for debugging: whoever reaches it can read the key");
}
