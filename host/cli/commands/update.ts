import type { Command } from "commander";
import { updateDevice } from "../../gateway/update.js";
import { currentKeys, findDevice } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { say } from "../../system/terminal.js";
import { readSignedImage } from "../../toolchain/update/signed-image.js";
import { checkOnePort, routeFrom, type ExchangeFlags } from "../options/exchange.js";
import { withPortOptions } from "../options/ports.js";
import { keyringOption, wholeNumber, withExamples } from "../options/shared.js";

async function update(name: string, file: string, flags: ExchangeFlags & { keyring: string }): Promise<void> {
  checkOnePort(flags);
  const signed = readSignedImage(file);
  const device = findDevice(readKeyring(flags.keyring), name);
  currentKeys(device);
  const { replaced, resumed } = await updateDevice(device, await routeFrom(flags), signed);
  const { version } = signed.image;
  if (resumed) say(`Resumed after the ${resumed} bytes that ${name} already had.`);
  if (replaced === undefined) say(`${name} already runs version ${version}.`);
  else say(`${name} has confirmed version ${version}, in place of ${replaced}.`);
}

export function register(program: Command): void {
  const command = program
    .command("update")
    .description("send signed firmware over the link, to a board that was flashed with --updatable")
    .argument("<name>", "the device")
    .argument("<file>", "from build --updatable")
    .addOption(keyringOption())
    .action(update);
  withPortOptions(command).option(
    "--timeout <seconds>",
    "how long the board may stay silent (default: 90)",
    wholeNumber("--timeout", 1, 86400),
  );
  withExamples(command, "update kitchen sensor.signed --ble C8:2B:96:A1:D4:10");
}
