import { Option, type Command } from "commander";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { buildToFile, type BuildRequest } from "../../toolchain/build-to-file.js";
import { firmwareSummary } from "../../toolchain/bundler/room.js";
import { ALGORITHMS } from "../../toolchain/signing/algorithms.js";
import { LAST_VERSION } from "../../toolchain/update/image.js";
import { programSummary } from "../../toolchain/update/room.js";
import { boardOption, withBuildOptions } from "../options/build.js";
import { wholeNumber, withExamples } from "../options/shared.js";

type Flags = BuildRequest & { updatable?: boolean };

function checkUpdateFlags({ updatable, sign, appVersion, algorithm = "ed25519" }: Flags): void {
  if (appVersion && !updatable) throw new UsageError("--app-version goes with --updatable");
  if (!updatable) return;
  if (!sign || !appVersion) throw new UsageError("--updatable needs --sign, and an --app-version above the board's");
  if (algorithm !== "ed25519") throw new UsageError("a board checks only Ed25519 signatures");
}

async function build(app: string | undefined, flags: Flags): Promise<void> {
  const { sign, algorithm, passphraseFile } = flags;
  if (!sign && (algorithm || passphraseFile)) throw new UsageError("--algorithm and --passphrase-file go with --sign");
  checkUpdateFlags(flags);
  const { firmware, written, signer } = await buildToFile(app, flags);
  const summary = flags.updatable ? programSummary(firmware) : firmwareSummary(firmware);
  say(`${summary}\nWrote ${written.join(" and ")}${signer ? `, signed by ${signer}` : ""}`);
}

export function register(program: Command): void {
  const command = program
    .command("build")
    .description("bundle an app for a board; the bundle holds no key")
    .argument("[app]", "your TypeScript or JavaScript app; by default the ready firmware")
    .addOption(boardOption("the board, such as KALUMA_PICO"))
    .option("-o, --out <file>", "where to write it; by default in ./build")
    .option("--sign <file>", "sign it with this PEM private key, and write one file that flash takes")
    .addOption(new Option("--algorithm <name>", "by default the key's own, and PSS for RSA").choices(ALGORITHMS))
    .option("--passphrase-file <file>", "the key's passphrase, if not typed or in SENSORSEAL_PASSPHRASE")
    .option("--updatable", "make a file for update, or for flash --updatable")
    .option(
      "--app-version <number>",
      "with --updatable; each update needs a higher one",
      wholeNumber("--app-version", 1, LAST_VERSION),
    )
    .action(build);
  withExamples(withBuildOptions(command), "build sensor.ts", "build pump.ts --board KALUMA_PICO");
}
