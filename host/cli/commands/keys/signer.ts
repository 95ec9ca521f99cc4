import { Option, type Command } from "commander";
import { readPassphrase } from "../../../system/passphrase.js";
import { say } from "../../../system/terminal.js";
import { writeSigner } from "../../../toolchain/signing/new-signer.js";
import { fingerprint, SIGNER_TYPES } from "../../../toolchain/signing/signer-keys.js";
import { withExamples } from "../../options/shared.js";

interface Flags {
  type: keyof typeof SIGNER_TYPES;
  protect?: boolean;
  passphraseFile?: string;
}

async function makeSigner(file: string, { type, protect, passphraseFile }: Flags): Promise<void> {
  const ask = protect || passphraseFile ? (): Promise<string> => readPassphrase(passphraseFile, true) : undefined;
  const { publicFile, publicKey } = await writeSigner(file, type, ask);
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
