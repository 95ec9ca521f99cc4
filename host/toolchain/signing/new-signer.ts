import type { KeyObject } from "node:crypto";
import { existsSync, rmSync } from "node:fs";
import { writeNew } from "../../system/files.js";
import { SIGNER_TYPES } from "./signer-keys.js";

/** Writes a new key pair, both halves or neither, and over no file. */
export async function writeSigner(
  file: string,
  type: keyof typeof SIGNER_TYPES,
  askPassphrase?: () => Promise<string>,
): Promise<{ publicFile: string; publicKey: KeyObject }> {
  const publicFile = `${file.replace(/\.pem$/, "")}.pub.pem`;
  const taken = [file, publicFile].find(existsSync);
  if (taken) throw new Error(`${taken} exists, and has been left as it is`);
  const passphrase = await askPassphrase?.();
  const { privateKey, publicKey } = SIGNER_TYPES[type]();
  const pem = privateKey.export({ format: "pem", type: "pkcs8", cipher: passphrase && "aes-256-cbc", passphrase });
  writeNew(file, pem);
  try {
    writeNew(publicFile, publicKey.export({ format: "pem", type: "spki" }), 0o666);
  } catch (error) {
    rmSync(file); // Half a pair would stand in the way of the next try.
    throw error;
  }
  return { publicFile, publicKey };
}
