// The command line that `encrypt` and `decrypt` share.
import { Option, type Command } from "commander";
import { keyFrom, parsedBy, wholeNumber, withKeyOptions, type KeyFlags } from "../commands/options.js";
import { UsageError } from "../errors.js";
import { parseHex } from "../input/hex.js";
import { table } from "../output/terminal.js";
import { FORMATS, type Format } from "./formats.js";
import type { Settings } from "./mode.js";
import { MODES } from "./modes.js";

const KEY_LENGTHS = [16, 24, 32];
const NOTHING = new Uint8Array(0);

export interface Flags extends KeyFlags {
  out: string;
  force?: boolean;
  mode: string;
  from?: Format;
  to: Format;
  iv?: Uint8Array;
  aad?: Uint8Array;
  tag?: Uint8Array;
  tagLength?: number;
  padding: boolean;
}

export function hexOption(flag: string, description: string): Option {
  return new Option(`${flag} <hex>`, description).argParser(parsedBy(flag, parseHex));
}

export function withCryptOptions(command: Command, defaultFormat: string): Command {
  const modes = table(Object.entries(MODES).map(([name, { summary }]) => [`  ${name}`, summary]));
  command.argument("[file]", "the input; - is standard input", "-");
  return withKeyOptions(command, "a key of 16, 24 or 32 bytes", KEY_LENGTHS)
    .option("-o, --out <file>", "the output, written whole or not at all; - is standard output", "-")
    .option("--force", "replace the output file if it exists")
    .addOption(new Option("--from <format>", `how the input is written; by default ${defaultFormat}`).choices(FORMATS))
    .addOption(new Option("--to <format>", "how to write the output").choices(FORMATS).default("raw"))
    .addOption(new Option("--mode <mode>", "see below").choices(Object.keys(MODES)).default("sealed"))
    .addOption(hexOption("--iv", "the IV or nonce; never encrypt twice with one under the same key"))
    .addOption(hexOption("--aad", "associated data, for gcm and ccm"))
    .option("--tag-length <bytes>", "for gcm, ccm and cmac; by default 16", wholeNumber("--tag-length", 4, 16))
    .option("--no-padding", "whole blocks with no padding, for cbc and ecb")
    .addHelpText("after", `\nModes:\n${modes.trimEnd()}`);
}

function refuseUnused(flags: Flags): void {
  const mode = MODES[flags.mode];
  const unused = Object.entries({
    "--iv": flags.iv && !mode.ivLengths,
    "--aad": flags.aad && !mode.takesAad,
    "--tag": flags.tag && !mode.tagLengths,
    "--tag-length": flags.tagLength && !mode.tagLengths,
    "--no-padding": !flags.padding && !mode.pads,
  }).find(([, given]) => given);
  if (unused) throw new UsageError(`mode ${flags.mode} takes no ${unused[0]}; leave it out, or give another --mode`);
}

function ivFrom({ mode, iv }: Flags): Uint8Array {
  const lengths = MODES[mode].ivLengths;
  if (!lengths) return NOTHING;
  if (iv && iv.length >= lengths[0] && iv.length <= lengths[1]) return iv;
  const expected = [...new Set(lengths)].join(" to ");
  throw new UsageError(`mode ${mode} needs an --iv of ${expected} bytes${iv ? `, not ${iv.length}` : ""}`);
}

/** A short --tag needs --tag-length too, so that whoever supplies the tag cannot choose a weak one. */
function tagLengthFrom({ mode, tag, tagLength = 16 }: Flags): number {
  const lengths = MODES[mode].tagLengths;
  if (lengths && !lengths.includes(tagLength)) {
    throw new UsageError(`--tag-length: mode ${mode} takes ${lengths.join(", ")}, not ${tagLength}`);
  }
  if (tag && tag.length !== tagLength) {
    throw new UsageError(`--tag is ${tag.length} bytes, and --tag-length is ${tagLength}`);
  }
  return tagLength;
}

/** Checks the flags against their mode, and reads the key. */
export function settingsFrom(flags: Flags): Settings {
  refuseUnused(flags);
  const iv = ivFrom(flags);
  const tagLength = tagLengthFrom(flags);
  const key = keyFrom(flags, KEY_LENGTHS);
  if (!key) throw new UsageError("give --key-file or --key; to make a key: openssl rand -hex 32 > my.key");
  return { key, iv, tagLength, aad: flags.aad ?? NOTHING, tag: flags.tag, padding: flags.padding };
}
