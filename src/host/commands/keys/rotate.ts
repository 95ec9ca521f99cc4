import type { Command } from "commander";
import { currentKeys, findDevice, newSecret, rotated, type Device } from "../../keyring/device.js";
import { updateKeyring } from "../../keyring/file.js";
import { say } from "../../output/terminal.js";
import { checkOnePort, exchange, portCount, withExchangeOptions, type ExchangeFlags } from "../exchange.js";
import { keyringOption, withExamples } from "../options.js";

interface Flags extends ExchangeFlags {
  keyring: string;
}

/** The new secret is on disk, beside the old, before any board can hear of it. An unfinished rotation is resumed. */
function begin(devices: Device[], name: string): { device: Device; resumed: boolean } {
  const device = findDevice(devices, name);
  currentKeys(device);
  const resumed = device.nextSecret !== undefined;
  device.nextSecret ??= newSecret();
  return { device, resumed };
}

async function rotate(name: string, flags: Flags): Promise<void> {
  if (portCount(flags)) checkOnePort(flags);
  const { device, resumed } = await updateKeyring(flags.keyring, (devices) => begin(devices, name));
  if (resumed) {
    say(
      `Resuming with the key that was already waiting for ${name}. If it was exported or imported, ` +
        "the other side knows it; for a key that is yours alone, run flash --new-key.",
    );
  }
  if (!portCount(flags)) return say(`${name} has a new key waiting. Flash the board, or run this again with its port.`);
  if (!(await exchange(device, flags, (link, done) => link.rekey(currentKeys(rotated(device)), done)))) {
    throw new Error(
      `${name} did not take the new key, and keeps the old. Run this again; if its key file is full, flash it`,
    );
  }
  await updateKeyring(flags.keyring, (devices) => {
    const now = findDevice(devices, name);
    if (now.nextSecret === device.nextSecret) devices[devices.indexOf(now)] = rotated(now);
  });
  say(`${name} has its new key, and the old one is forgotten.`);
}

export function registerRotate(keys: Command): void {
  const command = keys
    .command("rotate")
    .description("give a device a new key: now over its link, or at its next flash")
    .argument("<name>", "the device")
    .addOption(keyringOption())
    .action(rotate);
  withExamples(withExchangeOptions(command), "keys rotate shed --serial /dev/ttyUSB0");
}
