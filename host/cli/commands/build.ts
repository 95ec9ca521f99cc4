import { Option, type Command } from "commander";
import { UsageError } from "../../system/errors.js";
import { say } from "../../system/terminal.js";
import { buildToFile, type BuildRequest } from "../../toolchain/build-to-file.js";
import { firmwareSummary } from "../../toolchain/bundler/room.js";
import { ALGORITHMS } from "../../toolchain/signing/algorithms.js";
import { withBuildOptions } from "../options/build.js";
import { withExamples } from "../options/shared.js";

async function build(app: string | undefined, flags: BuildRequest): Promise<void> {
  const { sign, algorithm, passphraseFile } = flags;
  if (!app && !flags.board) throw new UsageError("name an app to build, or a --board for the ready firmware");
  if (!sign && (algorithm || passphraseFile)) throw new UsageError("--algorithm and --passphrase-file go with --sign");
  const { firmware, written, signer } = await buildToFile(app, flags);
  say(`${firmwareSummary(firmware)}\nWrote ${written.join(" and ")}${signer ? `, signed by ${signer}` : ""}`);
}

export function register(program: Command): void {
  const command = program
    .command("build")
    .description("bundle an app for a board; the bundle holds no key")
    .argument("[app]", "your TypeScript or JavaScript app; by default the ready firmware")
    .option("--board <name>", "the board, such as KALUMA_PICO; for an app, by default PUCKJS")
    .option("-o, --out <file>", "where to write it; by default in ./build")
    .option("--sign <file>", "sign it with this PEM private key, and write one file that flash takes")
    .addOption(new Option("--algorithm <name>", "by default the key's own, and PSS for RSA").choices(ALGORITHMS))
    .option("--passphrase-file <file>", "the key's passphrase, if not typed or in SENSORSEAL_PASSPHRASE")
    .action(build);
  withExamples(withBuildOptions(command), "build sensor.ts --board PUCKJS");
}
