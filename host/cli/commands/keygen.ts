import type { Command } from "commander";
import { freshIdentity } from "../../keys/device.js";
import { updateKeyring } from "../../keys/keyring.js";
import { say } from "../../system/terminal.js";
import { addressOption, keyringOption, withExamples } from "../options/shared.js";

async function keygen(name: string, { keyring, address }: { keyring: string; address?: string }): Promise<void> {
  await updateKeyring(keyring, (devices) => devices.push({ name, address, ...freshIdentity(devices) }));
  say(`Made a key for ${name} in ${keyring}. Next: sensorseal flash --help`);
}

export function register(program: Command): void {
  const command = program
    .command("keygen")
    .description("make a key for a new device")
    .argument("<name>", "what to call the device")
    .addOption(addressOption("its Bluetooth address, which flash otherwise reads from the board"))
    .addOption(keyringOption())
    .action(keygen);
  withExamples(command, "keygen kitchen");
}
