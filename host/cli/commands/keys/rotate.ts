import type { Command } from "commander";
import { LINK_KEY_SLOT } from "../../../../src/transport/key-file.js";
import { exchange } from "../../../gateway/exchange.js";
import { currentKeys, rotated, type Device } from "../../../keys/device.js";
import { say } from "../../../system/terminal.js";
import { rotateSecret } from "../../../toolchain/flash/rotation.js";
import { checkOnePort, portCount, routeFrom, withExchangeOptions, type ExchangeFlags } from "../../options/exchange.js";
import { keyringOption, withExamples } from "../../options/shared.js";

interface Flags extends ExchangeFlags {
  keyring: string;
}

async function deliver(device: Device, resumed: boolean, flags: Flags): Promise<boolean> {
  if (resumed) {
    say(
      `Resuming with the key that was already waiting for ${device.name}. If it was exported or imported, ` +
        "the other side knows it; for a key that is yours alone, run flash --new-key.",
    );
  }
  return (
    portCount(flags) > 0 &&
    exchange(device, await routeFrom(flags), LINK_KEY_SLOT, (link, done) =>
      link.rekey(currentKeys(rotated(device)), done),
    )
  );
}

async function rotate(name: string, flags: Flags): Promise<void> {
  if (portCount(flags)) checkOnePort(flags);
  const taken = await rotateSecret(flags.keyring, name, (device, resumed) => deliver(device, resumed, flags));
  if (!portCount(flags)) return say(`${name} has a new key waiting. Flash the board, or run this again with its port.`);
  if (!taken) {
    throw new Error(
      `${name} did not take the new key, and keeps the old. Run this again; if its key file is full, flash it`,
    );
  }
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
