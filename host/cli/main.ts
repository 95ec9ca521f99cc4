import { Command, CommanderError } from "commander";
import { messageOf, UsageError } from "../system/errors.js";
import { ownManifest } from "../system/package.js";
import { say } from "../system/terminal.js";
import { guardOutput } from "../system/writer.js";
import { refuseEmptyValues } from "./empty-values.js";

/** Each is a file in commands/. Only the one that is asked for is loaded. */
export const COMMANDS = [
  "init",
  "add",
  "keygen",
  "flash",
  "update",
  "listen",
  "send",
  "keys",
  "build",
  "selftest",
  "sim",
  "decode",
  "encrypt",
  "decrypt",
];

/** Commander quotes the words that it does not understand, and one of them may be a key. */
function withoutKeys(message: string): string {
  return message.replace(/(--[\w-]+=)[^']*/g, "$1...").replace(/[\da-f]{16,}|[\w+/]{20,}=+/gi, "...");
}

/** Runs the command line and gives its exit code: 0 for success, 1 for a failure, 2 for wrong usage. */
export async function main(words: string[]): Promise<number> {
  const { version, description } = ownManifest();
  const program = new Command("sensorseal")
    .description(description)
    .version(version)
    .exitOverride()
    .showHelpAfterError("(add --help for usage)")
    .configureOutput({ outputError: (message, write) => write(withoutKeys(message)) });
  guardOutput();
  try {
    for (const name of COMMANDS.includes(words[0]) ? [words[0]] : COMMANDS) {
      (await import(new URL(`commands/${name}.js`, import.meta.url).href)).register(program);
    }
    refuseEmptyValues(program);
    await program.parseAsync(words, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode && 2;
    say(`sensorseal: ${messageOf(error)}`);
    return error instanceof UsageError ? 2 : 1;
  }
}
