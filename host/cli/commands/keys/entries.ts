import type { Command } from "commander";
import { toHex } from "../../../../src/transport/hex.js";
import { bindKeyOf, findDevice, type Device } from "../../../keys/device.js";
import { readKeyring, updateKeyring } from "../../../keys/keyring.js";
import { deviceText } from "../../../results/result.js";
import { printable } from "../../../results/text.js";
import { UsageError } from "../../../system/errors.js";
import { print, say, table } from "../../../system/terminal.js";
import {
  addressOption,
  keyFrom,
  keyringOption,
  withExamples,
  withKeyOptions,
  type KeyFlags,
} from "../../options/shared.js";

interface Flags extends KeyFlags {
  keyring: string;
  address?: string;
  json?: boolean;
  secret?: boolean;
  yes?: boolean;
}

function stateOf({ bindKey, nextSecret, usedBy }: Device): string {
  return bindKey ? "bind key only" : nextSecret ? "rotating" : usedBy ? "flashed" : "new";
}

async function list({ keyring, json }: Flags): Promise<void> {
  const rows = readKeyring(keyring).map((entry) => ({
    name: entry.name,
    address: entry.address,
    device: entry.id === undefined ? undefined : deviceText(entry.id),
    state: stateOf(entry),
  }));
  const cells = rows.map(({ name, address = "-", device = "-", state }) => [printable(name), address, device, state]);
  await print(
    json
      ? rows.map((row) => JSON.stringify(row) + "\n").join("")
      : table([["name", "address", "device", "state"], ...cells]),
  );
}

async function add(name: string, flags: Flags): Promise<void> {
  const key = keyFrom(flags);
  if (!key) throw new UsageError("give the bind key with --key or --key-file; to make a new key, use keygen");
  await updateKeyring(flags.keyring, (devices) => devices.push({ name, address: flags.address, bindKey: toHex(key) }));
  say(`Added ${name}.`);
}

async function show(name: string, { keyring, secret }: Flags): Promise<void> {
  const device = findDevice(readKeyring(keyring), name);
  if (secret && !device.secret) throw new Error(`${name} has only a bind key`);
  if (device.nextSecret)
    say(`This is the key in use. ${name} has a new one waiting: show it again once that is on the board.`);
  await print(`${secret ? device.secret : toHex(bindKeyOf(device))}\n`);
}

async function remove(name: string, { keyring, yes }: Flags): Promise<void> {
  await updateKeyring(keyring, (devices) => {
    const device = findDevice(devices, name);
    if (!yes) throw new UsageError(`this forgets the key of ${name} for good; add --yes to do it`);
    devices.splice(devices.indexOf(device), 1);
  });
  say(`Removed ${name}.`);
}

export function registerEntries(keys: Command): void {
  const subcommand = (usage: string, description: string, example: string): Command =>
    withExamples(keys.command(usage).description(description).addOption(keyringOption()), example);

  subcommand("list", "list the devices, without their keys", "keys list")
    .option("--json", "one JSON line for each")
    .action(list);
  subcommand("show <name>", "print the bind key for Home Assistant", "keys show kitchen")
    .option("--secret", "print the secret that all of its keys come from, which also allows commands")
    .action(show);
  withKeyOptions(
    subcommand(
      "add <name>",
      "add a BTHome device that has its key already",
      "keys add porch --key-file porch.key --address A4:C1:38:00:11:22",
    ),
    "its bind key",
  )
    .addOption(addressOption("its Bluetooth address").makeOptionMandatory())
    .action(add);
  subcommand("remove <name>", "forget a device", "keys remove porch --yes")
    .option("--yes", "really do it")
    .action(remove);
}
