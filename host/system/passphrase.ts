// A passphrase comes from a file, the environment or the keyboard, and never from the command line.
import { createInterface } from "node:readline/promises";
import { Writable } from "node:stream";
import { decodeText, readSmallFile } from "./read.js";

/** OpenSSL takes no more. */
const LONGEST = 1023;

async function ask(question: string): Promise<string> {
  const unseen = new Writable({ write: (_chunk, _encoding, done): void => done() });
  const keyboard = createInterface({ input: process.stdin, output: unseen, terminal: true });
  process.stderr.write(question);
  try {
    const closed = new Promise<string>((resolve) => keyboard.once("close", () => resolve("")));
    return await Promise.race([keyboard.question("").catch(() => ""), closed]);
  } finally {
    keyboard.close();
    process.stderr.write("\n");
  }
}

async function typed(isNew: boolean): Promise<string> {
  if (!process.stdin.isTTY) throw new Error("a passphrase is needed: give --passphrase-file or SENSORSEAL_PASSPHRASE");
  const passphrase = await ask("Passphrase: ");
  if (isNew && passphrase && passphrase !== (await ask("Again: "))) throw new Error("the two passphrases differ");
  return passphrase;
}

/** From a file it is the first line, as with OpenSSL. A new one is typed twice. */
export async function readPassphrase(file: string | undefined, isNew = false): Promise<string> {
  const fromFile = file === undefined ? undefined : decodeText(readSmallFile(file, 65536)).split(/\r?\n/)[0];
  const passphrase = fromFile ?? process.env.SENSORSEAL_PASSPHRASE ?? (await typed(isNew));
  if (!passphrase || Buffer.byteLength(passphrase) > LONGEST) throw new Error(`a passphrase is 1 to ${LONGEST} bytes`);
  return passphrase;
}
