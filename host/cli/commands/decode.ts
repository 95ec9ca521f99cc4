import { Option, type Command } from "commander";
import { createOpener, type Opener } from "../../gateway/receiver/receiver.js";
import { openJournal } from "../../gateway/state/file.js";
import { memoryState } from "../../gateway/state/replay.js";
import { LONGEST_LINE, parsePacketLine } from "../../input/packet-line.js";
import { readKeyring } from "../../keys/keyring.js";
import type { Result } from "../../results/result.js";
import { resultLine } from "../../results/text.js";
import { messageOf } from "../../system/errors.js";
import { readLines } from "../../system/read.js";
import { printOrUndo } from "../../system/writer.js";
import { addressOption, keyFrom, withExamples, withKeyOptions, type KeyFlags } from "../options/shared.js";

interface Flags extends KeyFlags {
  keyring?: string;
  address?: string;
  state?: string;
  json?: boolean;
}

function judge(open: Opener, line: string, place: string): Result | undefined {
  let result: Result | undefined;
  try {
    const found = parsePacketLine(line);
    result = found && open(found.packet, found.sender);
  } catch (error) {
    result = { status: "malformed", reason: messageOf(error) };
  }
  return result?.status === "malformed" && !result.pending
    ? { ...result, reason: `${place}: ${result.reason}` }
    : result;
}

async function decode(path: string, flags: Flags): Promise<void> {
  const keys = {
    key: keyFrom(flags),
    devices: flags.keyring ? readKeyring(flags.keyring) : undefined,
    address: flags.address,
  };
  const file = flags.state ? await openJournal(flags.state) : undefined;
  try {
    const open = createOpener(keys, file ?? memoryState());
    let number = 0;
    for await (const lines of readLines(path, LONGEST_LINE)) {
      const results = lines.flatMap((line) => judge(open, line, `${path === "-" ? "stdin" : path}:${++number}`) ?? []);
      // Stored before it is shown, so that no crash can let a shown packet pass again.
      const undo = file?.commitCounters();
      await printOrUndo(results.map((result) => resultLine(result, flags.json) + "\n").join(""), undo);
    }
  } finally {
    await file?.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command("decode")
    .description("authenticate and decode recorded packets, one a line")
    .argument("[file]", "hex packets, each perhaps after its address; - is standard input", "-");
  withKeyOptions(command, "the bind key for adverts, or the device's secret for link frames")
    .addOption(new Option("--keyring <file>", "take keys from a keyring").conflicts(["key", "keyFile"]))
    .addOption(addressOption("the sender's Bluetooth address"))
    .option("--state <file>", "remember counters between runs")
    .option("--json", "one JSON line for each packet")
    .action(decode);
  withExamples(command, "decode packets.txt --key-file bind.key --address 54:48:E6:8F:80:A5 --json");
}
