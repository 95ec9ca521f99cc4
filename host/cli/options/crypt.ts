// The command line that `encrypt` and `decrypt` share.
import { Option, type Command } from "commander";
import { FORMATS } from "../../crypt/formats.js";
import { MODES } from "../../crypt/modes.js";
import { crypt } from "../../crypt/run.js";
import { PADDINGS, type Flags } from "../../crypt/settings.js";
import { parseIv, parseValue } from "../../input/key-text.js";
import { table } from "../../system/terminal.js";
import { keyFrom, parsedBy, wholeNumber, withKeyOptions, type KeyFlags } from "./shared.js";

const KEY_LENGTHS = [16, 24, 32];

export function hexOption(flag: string, description: string, parse: (text: string) => Uint8Array = parseValue): Option {
  return new Option(`${flag} <hex>`, description).argParser(parsedBy(flag, parse));
}

export function withCryptOptions(command: Command, defaultFormat: string): Command {
  const modes = table(Object.entries(MODES).map(([name, { summary }]) => [`  ${name}`, summary]));
  command.argument("[file]", "the input; - is standard input", "-");
  return withKeyOptions(command, "a key of 16, 24 or 32 bytes, or that many characters after text:", KEY_LENGTHS)
    .option("-o, --out <file>", "the output, written whole or not at all; - is standard output", "-")
    .option("--force", "replace the output file if it exists")
    .addOption(new Option("--from <format>", `how the input is written; by default ${defaultFormat}`).choices(FORMATS))
    .addOption(new Option("--to <format>", "how to write the output").choices(FORMATS).default("raw"))
    .addOption(new Option("--mode <mode>", "see below").choices(Object.keys(MODES)).default("sealed"))
    .addOption(
      hexOption("--iv", "the IV or nonce, as hex or base64; never encrypt twice with one under the same key", parseIv),
    )
    .option("--iv-first", "the IV stands before the ciphertext; encrypt makes a random one unless given --iv")
    .option("--iv-length <bytes>", "for --iv-first; by default 12 for gcm", wholeNumber("--iv-length", 1, 128))
    .addOption(hexOption("--aad", "associated data, for gcm and ccm"))
    .option("--tag-length <bytes>", "for gcm, ccm and cmac; by default 16", wholeNumber("--tag-length", 4, 16))
    .addOption(new Option("--padding <kind>", "for cbc and ecb; by default pkcs7").choices(PADDINGS))
    .option("--no-padding", "whole blocks with no padding, for cbc and ecb")
    .addHelpText("after", `\nModes:\n${modes.trimEnd()}`);
}

export function runCrypt(direction: "encrypt" | "decrypt", path: string, flags: Flags & KeyFlags): Promise<void> {
  return crypt(direction, path, flags, () => keyFrom(flags, KEY_LENGTHS));
}
