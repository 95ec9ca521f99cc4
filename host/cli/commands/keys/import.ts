import type { Command } from "commander";
import { importParcel, type Destination } from "../../../gateway/state/import.js";
import { chooseDevices } from "../../../keys/handover/choose.js";
import { checkCode, checkRsaKey } from "../../../keys/handover/envelope.js";
import { parcelOf, type Parcel } from "../../../keys/handover/parcel.js";
import { openParcel, readImport } from "../../../keys/handover/read.js";
import { readPrivatePem } from "../../../keys/pem.js";
import { printable } from "../../../results/text.js";
import { UsageError } from "../../../system/errors.js";
import { readPassphrase } from "../../../system/passphrase.js";
import { counted, say } from "../../../system/terminal.js";
import { keyringOption, parsedBy, stateOption, withExamples } from "../../options/shared.js";

interface Flags extends Destination {
  privateKey?: string;
  passphraseFile?: string;
  check?: string;
}

function parseCheckCode(text: string): string {
  const digits = text.toLowerCase().replace(/[\s:.-]/g, "");
  if (!/^[\da-f]{32}$/.test(digits)) throw new Error("a check code is 32 hex digits");
  return digits;
}

async function readParcel(path: string, { privateKey, passphraseFile, check }: Flags): Promise<Parcel> {
  const found = readImport(path);
  if ("devices" in found) {
    // Whoever expects a wrapped file must not be slipped a plain one.
    if (privateKey || check)
      throw new UsageError(`${path} is a plain keyring, which takes no private key or check code`);
    say("A plain keyring holds no replay state, so until a device is next heard, its old packets can pass.");
    return found;
  }
  if (!privateKey)
    throw new UsageError(`${path} is a hand-over file; give the RSA key that opens it with --private-key`);
  if (check && check !== parseCheckCode(checkCode(found))) {
    throw new Error(`${path} does not have that check code: it was changed, or it is another file`);
  }
  const key = await readPrivatePem(privateKey, () => readPassphrase(passphraseFile));
  const parcel = openParcel(found, checkRsaKey(key, privateKey), path);
  if (!check) say(`Check code: ${checkCode(found)}. The file does not prove who made it; the sender's code does.`);
  return parcel;
}

async function importKeys(path: string, names: string[], flags: Flags): Promise<void> {
  const { devices, seen } = await readParcel(path, flags);
  const parcel = parcelOf(chooseDevices(devices, names, path), new Map(Object.entries(seen)));
  const { added, known, replaced, waiting, advanced } = await importParcel(parcel, flags);
  for (const name of replaced) say(`Forgot the earlier entry ${printable(name)}.`);
  for (const name of waiting) {
    say(
      `${printable(name)} came with a waiting key, which the sender knows and the next rotation or flash will use. ` +
        "For a key that is yours alone, run flash --new-key.",
    );
  }
  say(`Added ${counted(added, "device")} (${known} known already) and moved ${counted(advanced, "counter")} forward.`);
}

export function registerImport(keys: Command): void {
  const command = keys
    .command("import")
    .description("take in the devices of a hand-over file or of another keyring")
    .argument("<file>", "from keys export, or a keyring")
    .argument("[names...]", "only these devices")
    .option("--private-key <file>", "the RSA key that opens a hand-over file, as PEM")
    .option("--passphrase-file <file>", "that key's passphrase, if not typed or in SENSORSEAL_PASSPHRASE")
    .option("--check <code>", "refuse a file without the sender's check code", parsedBy("--check", parseCheckCode))
    .option("--replace", "forget entries that clash with imported ones, and their keys")
    .addOption(keyringOption())
    .addOption(stateOption())
    .action(importKeys);
  withExamples(command, "keys import handover.json --private-key recipient.pem", "keys import old-keyring.json shed");
}
