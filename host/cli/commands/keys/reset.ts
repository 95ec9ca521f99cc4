import type { Command } from "commander";
import { readSeen } from "../../../gateway/state/file.js";
import { bindKeyOf, findDevice, markReset } from "../../../keys/device.js";
import { readKeyring, updateKeyring } from "../../../keys/keyring.js";
import { advertStateId } from "../../../keys/senders.js";
import { printable } from "../../../results/text.js";
import { say } from "../../../system/terminal.js";
import { keyringOption, stateOption, withExamples } from "../../options/shared.js";

/** The mark goes into the keyring, which a running `listen` watches, since that holds the state file's lock. */
async function reset(name: string, { keyring, state }: { keyring: string; state: string }): Promise<void> {
  const device = findDevice(readKeyring(keyring), name);
  const last = readSeen(state).get(advertStateId(device.address ?? "", bindKeyOf(device)));
  await updateKeyring(keyring, (devices) => markReset(findDevice(devices, name)));
  const count = last ? `, which had reached ${last.counter},` : "";
  say(`The counter of ${printable(name)}${count} starts again from its next packet, also in a running listen.`);
  say("Its earlier packets can now be replayed, and a restarted counter repeats nonces: give it a new key if you can.");
}

export function registerReset(keys: Command): void {
  const command = keys.command("reset <name>").description("accept another maker's device whose counter has restarted");
  withExamples(command.addOption(keyringOption()).addOption(stateOption()), "keys reset porch").action(reset);
}
