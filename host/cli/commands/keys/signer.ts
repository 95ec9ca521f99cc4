import { Option, type Command } from "commander";
import { existsSync, rmSync } from "node:fs";
import { writeNew } from "../../../system/files.js";
import { say } from "../../../system/terminal.js";
import { readPassphrase } from "../../../system/passphrase.js";
import { fingerprint, SIGNER_TYPES } from "../../../toolchain/signing/signer-keys.js";
import { withExamples } from "../../options/shared.js";

interface Flags {
  type: keyof typeof SIGNER_TYPES;
  protect?: boolean;
  passphraseFile?: string;
}

async function makeSigner(file: string, { type, protect, passphraseFile }: Flags): Promise<void> {
  const publicFile = `${file.replace(/\.pem$/, "")}.pub.pem`;
  const taken = [file, publicFile].find(existsSync);
  if (taken) throw new Error(`${taken} exists, and has been left as it is`);
  const passphrase = protect || passphraseFile ? await readPassphrase(passphraseFile, true) : undefined;
  const { privateKey, publicKey } = SIGNER_TYPES[type]();
  const pem = privateKey.export({ format: "pem", type: "pkcs8", cipher: passphrase && "aes-256-cbc", passphrase });
  writeNew(file, pem);
  try {
    writeNew(publicFile, publicKey.export({ format: "pem", type: "spki" }), 0o666);
  } catch (error) {
    rmSync(file); // Half a pair would stand in the way of the next try.
    throw error;
  }
  say(`Wrote ${file}, for build --sign, and ${publicFile}, for flash --trust.\n${fingerprint(publicKey)}`);
}

export function registerSigner(keys: Command): void {
  const command = keys
    .command("signer")
    .description("make a key pair for signing firmware")
    .argument("<file>", "where the private key goes; the public one goes beside it, as .pub.pem")
    .addOption(new Option("--type <kind>", "the kind of key").choices(Object.keys(SIGNER_TYPES)).default("ed25519"))
    .option("--protect", "encrypt it under a passphrase, typed or from SENSORSEAL_PASSPHRASE")
    .option("--passphrase-file <file>", "encrypt it under the first line of this file")
    .action(makeSigner);
  withExamples(command, "keys signer release.pem --protect");
}
