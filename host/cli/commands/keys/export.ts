import type { Command } from "commander";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { readSeen } from "../../../gateway/state/file.js";
import { chooseDevices } from "../../../keys/handover/choose.js";
import { checkCode, checkRsaKey } from "../../../keys/handover/envelope.js";
import { exportDevices } from "../../../keys/handover/export.js";
import { readKeyring } from "../../../keys/keyring.js";
import { readPublicPem } from "../../../keys/pem.js";
import { UsageError } from "../../../system/errors.js";
import { writeAtomically } from "../../../system/files.js";
import { counted, print, say } from "../../../system/terminal.js";
import { keyringOption, stateOption, withExamples } from "../../options/shared.js";

interface Flags {
  recipient: string;
  all?: boolean;
  out?: string;
  keyring: string;
  state: string;
}

/** Exporting marks keys as used, so all that can be refused is refused first. */
function checkRequest(names: string[], { all, out, keyring, state }: Flags, command: Command): void {
  if (!names.length === !all) throw new UsageError("name the devices to hand over, or give --all, but not both");
  if (out !== undefined && existsSync(out)) throw new Error(`${out} exists already; choose another name`);
  if (out !== undefined && !existsSync(dirname(out))) throw new Error(`there is no folder ${dirname(out)}`);
  if (command.getOptionValueSource("state") === "cli" && !existsSync(state)) {
    throw new Error(`there is no replay state at ${state}`);
  }
  chooseDevices(readKeyring(keyring), names, keyring);
}

async function exportKeys(names: string[], flags: Flags, command: Command): Promise<void> {
  checkRequest(names, flags, command);
  const recipient = checkRsaKey(readPublicPem(flags.recipient), flags.recipient);
  const seen = readSeen(flags.state);
  const { parcel, envelope, text, unflashed } = await exportDevices(flags.keyring, names, seen, recipient);
  if (flags.out === undefined) await print(text);
  else writeAtomically(flags.out, text);
  const contents = `${counted(parcel.devices.length, "device")} and ${counted(Object.keys(parcel.seen).length, "counter")}`;
  say(`Wrapped ${contents} for the key ${envelope.recipient.slice(0, 16)}.`);
  say(`Check code: ${checkCode(envelope)}. Tell it to the recipient by another route than the file.`);
  if (unflashed) {
    say(`${counted(unflashed, "device")} had never been flashed; on either side, flash will now ask for --new-key.`);
  }
}

export function registerExport(keys: Command): void {
  const command = keys
    .command("export")
    .description("wrap devices' keys and replay state so that only one recipient can open them")
    .argument("[names...]", "the devices")
    .requiredOption("--recipient <file>", "the recipient's RSA public key or certificate, as PEM")
    .option("--all", "every device in the keyring")
    .option("-o, --out <file>", "a new file to write, in place of standard output")
    .addOption(keyringOption())
    .addOption(stateOption())
    .action(exportKeys);
  withExamples(command, "keys export kitchen shed --recipient recipient.pub.pem --out handover.json");
}
