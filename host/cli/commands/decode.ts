import { Option, type Command } from "commander";
import { captureJudge, type CaptureJudge } from "../../gateway/captures/judge.js";
import { withKeyHints } from "../../gateway/receiver/key-hint.js";
import { createOpener } from "../../gateway/receiver/receiver.js";
import { openJournal } from "../../gateway/state/file.js";
import { memoryState } from "../../gateway/state/replay.js";
import type { Heard } from "../../gateway/captures/heard.js";
import { readCapture } from "../../gateway/captures/index.js";
import { readKeyring } from "../../keys/keyring.js";
import type { Result } from "../../results/result.js";
import { resultLine } from "../../results/text.js";
import { homeFile } from "../../system/files.js";
import { say } from "../../system/terminal.js";
import { printOrUndo } from "../../system/writer.js";
import { addressOption, keyFrom, withExamples, withKeyOptions, type KeyFlags } from "../options/shared.js";

interface Flags extends KeyFlags {
  keyring?: string;
  address?: string;
  state?: string;
  json?: boolean;
}

function placedResult({ judge }: CaptureJudge, heard: Heard, path: string): Result | undefined {
  const result = judge(heard);
  if (result?.status !== "malformed" || result.pending || result.fault) return result;
  const place = `${path === "-" ? "stdin" : path}:${typeof heard.place === "number" ? "" : " "}${heard.place}`;
  return { ...result, reason: `${place}: ${result.reason}` };
}

async function decode(path: string, flags: Flags): Promise<void> {
  const { address } = flags;
  const keys = { key: keyFrom(flags), devices: flags.keyring ? readKeyring(flags.keyring) : undefined, address };
  const file = flags.state ? await openJournal(flags.state) : undefined;
  try {
    const opener = createOpener(keys, file ?? memoryState());
    const open = withKeyHints(opener, { keyring: homeFile("keyring.json"), address }, say);
    const judge = captureJudge(open, keys.devices ? undefined : address);
    for await (const batch of readCapture(path)) {
      const results = batch.flatMap((heard) => placedResult(judge, heard, path) ?? []);
      // Stored before it is shown, so that no crash can let a shown packet pass again.
      const undo = file?.commitCounters();
      await printOrUndo(results.map((result) => resultLine(result, flags.json) + "\n").join(""), undo);
    }
    judge.summary().forEach((line) => say(line));
  } finally {
    await file?.close();
  }
}

export function register(program: Command): void {
  const command = program
    .command("decode")
    .description("authenticate and decode recorded packets, one a line or in a capture")
    .argument(
      "[file]",
      "packets, or a capture: hcidump, btmon, bluetoothctl, btsnoop, Home Assistant or a serial link; - is standard input",
      "-",
    );
  withKeyOptions(command, "the bind key for adverts, or the device's secret for link frames")
    .addOption(new Option("--keyring <file>", "take keys from a keyring").conflicts(["key", "keyFile"]))
    .addOption(addressOption("the sender's Bluetooth address; other devices in a capture are passed over"))
    .option("--state <file>", "remember counters between runs")
    .option("--json", "one JSON line for each packet")
    .action(decode);
  withExamples(
    command,
    "decode packets.txt --key-file bind.key --address 54:48:E6:8F:80:A5 --json",
    "decode btsnoop_hci.log --keyring keyring.json",
  );
}
