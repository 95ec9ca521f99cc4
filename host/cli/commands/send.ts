import type { Command } from "commander";
import { MAX_MESSAGE } from "../../../src/transport/link/format.js";
import { exchange } from "../../gateway/exchange.js";
import { parseBytes } from "../../input/bytes.js";
import { currentKeys, findDevice } from "../../keys/device.js";
import { readKeyring } from "../../keys/keyring.js";
import { UsageError } from "../../system/errors.js";
import { readSmallFile } from "../../system/read.js";
import { say } from "../../system/terminal.js";
import { checkOnePort, routeFrom, withExchangeOptions, type ExchangeFlags } from "../options/exchange.js";
import { keyringOption, parsedBy, withExamples } from "../options/shared.js";

interface Flags extends ExchangeFlags {
  keyring: string;
  hex?: Uint8Array;
  file?: string;
}

function commandBytes(text: string | undefined, { hex, file }: Flags): Uint8Array {
  if ([text, hex, file].filter((given) => given !== undefined).length !== 1) {
    throw new UsageError("give the command once: as text, with --hex, or with --file");
  }
  const bytes = hex ?? (file === undefined ? Buffer.from(text!) : readSmallFile(file, MAX_MESSAGE));
  if (bytes.length > MAX_MESSAGE)
    throw new UsageError(`a command is at most ${MAX_MESSAGE} bytes, not ${bytes.length}`);
  return bytes;
}

async function send(name: string, text: string | undefined, flags: Flags): Promise<void> {
  checkOnePort(flags);
  const bytes = commandBytes(text, flags);
  const device = findDevice(readKeyring(flags.keyring), name);
  currentKeys(device);
  if (!(await exchange(device, await routeFrom(flags), bytes.length, (link, done) => link.send(bytes, done)))) {
    throw new Error(`${name} restarted or took another command meanwhile; this one ran once or not at all`);
  }
  say(`${name} acknowledged ${bytes.length} bytes.`);
}

export function register(program: Command): void {
  const command = program
    .command("send")
    .description("send a command over the link, and wait for its acknowledgement")
    .argument("<name>", "the device")
    .argument("[text]", "the command, sent as UTF-8")
    .option("--hex <bytes>", "the command as hex", parsedBy("--hex", parseBytes))
    .option("--file <file>", "the command from a file")
    .addOption(keyringOption())
    .action(send);
  withExamples(withExchangeOptions(command), "send shed read --serial /dev/ttyUSB0");
}
