// Options that several commands share.
import { Option, type Command } from "commander";
import { parseAddress } from "../../input/address.js";
import { parseKey } from "../../input/key-text.js";
import { readKeyFile } from "../../keys/key-file.js";
import { messageOf, UsageError } from "../../system/errors.js";
import { homeFile } from "../../system/files.js";

/** Makes a parser's errors usage errors. Commander's own would quote the value, which may be a key. */
export function parsedBy<T>(flag: string, parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new UsageError(`${flag}: ${messageOf(error)}`, { cause: error });
    }
  };
}

/** The parser of a flag that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(flag: string, least: number, most = 2 ** 32 - 1): (text: string) => number {
  return parsedBy(flag, (text) => {
    if (!/^\d+$/.test(text) || +text < least || +text > most)
      throw new Error(`expected a whole number from ${least} to ${most}`);
    return +text;
  });
}

export function addressOption(description: string): Option {
  return new Option("--address <mac>", description).argParser(parsedBy("--address", parseAddress));
}

export function baudOption(description: string): Option {
  return new Option("--baud <rate>", description).argParser(wholeNumber("--baud", 50)).default(9600);
}

export function keyringOption(): Option {
  return new Option("--keyring <file>", "the keyring").default(homeFile("keyring.json"), "~/.sensorseal/keyring.json");
}

export function stateOption(): Option {
  return new Option("--state <file>", "the replay state").default(homeFile("state.json"), "~/.sensorseal/state.json");
}

export interface KeyFlags {
  key?: Uint8Array;
  keyFile?: string;
}

/** Adds --key and --key-file. */
export function withKeyOptions(command: Command, what: string, lengths = [16]): Command {
  return command
    .addOption(
      new Option("--key <hex>", `${what}, as hex or base64; other users of this computer can see it`)
        .argParser(parsedBy("--key", (text) => parseKey(text, lengths)))
        .conflicts("keyFile"),
    )
    .option("--key-file <file>", "the same from a file, as text or raw bytes");
}

export function keyFrom({ key, keyFile }: KeyFlags, lengths = [16]): Uint8Array | undefined {
  return keyFile === undefined ? key : readKeyFile(keyFile, lengths);
}

/** Ends a command's help with examples. */
export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExample:\n${examples.map((example) => `  sensorseal ${example}`).join("\n")}`);
}
