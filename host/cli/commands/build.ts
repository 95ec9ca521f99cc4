import { Option, type Command } from "commander";
import { mkdirSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { buildFirmware, type BuildOptions } from "../../toolchain/bundler/firmware.js";
import { UsageError } from "../../system/errors.js";
import { isSameFile, writeWhole } from "../../system/files.js";
import { progress, say } from "../../system/terminal.js";
import { ALGORITHMS, type Algorithm } from "../../toolchain/signing/algorithms.js";
import { readPassphrase } from "../../system/passphrase.js";
import { SIGNED_ENDING, signFirmware } from "../../toolchain/signing/signed-file.js";
import { fingerprint, readPrivateKey } from "../../toolchain/signing/signer-keys.js";
import { withBuildOptions } from "../options/build.js";
import { firmwareSummary } from "../../toolchain/bundler/room.js";
import { withExamples } from "../options/shared.js";

interface Flags extends Partial<BuildOptions> {
  out?: string;
  sign?: string;
  algorithm?: Algorithm;
  passphraseFile?: string;
}

function refuseInputs(output: string, app: string | undefined, { sign, passphraseFile }: Flags): void {
  for (const [what, file] of Object.entries({ "app itself": app, "signing key": sign, passphrase: passphraseFile })) {
    if (file && isSameFile(file, output)) throw new UsageError(`${output} would overwrite the ${what}; change --out`);
  }
}

function checkFlags(app: string | undefined, flags: Flags): void {
  const { out, sign, algorithm, passphraseFile } = flags;
  if (!app && !flags.board) throw new UsageError("name an app to build, or a --board for the ready firmware");
  if (!sign && (algorithm || passphraseFile)) throw new UsageError("--algorithm and --passphrase-file go with --sign");
  if (out) refuseInputs(out, app, flags);
}

async function build(app: string | undefined, flags: Flags): Promise<void> {
  checkFlags(app, flags);
  const { sign, passphraseFile } = flags;
  const key = sign === undefined ? undefined : await readPrivateKey(sign, () => readPassphrase(passphraseFile));
  progress("Building...");
  const firmware = await buildFirmware({ board: "PUCKJS", ...flags, app });
  const name = app ? basename(app, extname(app)) : firmware.transport;
  const ending = key ? SIGNED_ENDING : firmware.board.runtime === "avr" ? ".hex" : ".js";
  const out = flags.out ?? join("build", `${name}.${firmware.board.name.toLowerCase()}${ending}`);
  const content = key ? signFirmware(firmware, key, flags.algorithm) : firmware.code;
  // A signed file has them inside it.
  const files = key ? {} : firmware.files;
  mkdirSync(dirname(out), { recursive: true });
  // Only now are all the names known, and the folders that they pass through made.
  for (const path of [out, ...Object.keys(files).map((file) => join(dirname(out), file))])
    refuseInputs(path, app, flags);
  writeWhole(out, content);
  for (const [file, bytes] of Object.entries(files)) writeWhole(join(dirname(out), file), bytes);
  const signed = key ? `, signed by ${fingerprint(key)}` : "";
  say(`${firmwareSummary(firmware)}\nWrote ${[out, ...Object.keys(files)].join(" and ")}${signed}`);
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
