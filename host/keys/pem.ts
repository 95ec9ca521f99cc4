// PEM keys, from files as people keep them. No error quotes a key or a passphrase.
import { createPrivateKey, createPublicKey, type KeyObject } from "node:crypto";
import { decodeText, readSmallFile } from "../system/read.js";

export const LARGEST_PEM = 65536;

/** The text, without the indents, odd spaces and line ends that editors and mail add. */
export function tidyPem(pem: string): string {
  const lines = pem.split(/\r\n|\r|\n/);
  const text = lines.map((line) => line.trim()).join("\n");
  // Only the blank line that ends the headers of a traditional encrypted key means anything.
  return text.replace(/\n+/g, "\n").replace(/^DEK-Info:.*/m, "$&\n") + "\n";
}

export function readPemText(path: string): string {
  return tidyPem(decodeText(readSmallFile(path, LARGEST_PEM)));
}

export function isEncryptedPem(text: string): boolean {
  return /BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: 4,ENCRYPTED/.test(text);
}

export function refuseOpenSsh(text: string, name: string): void {
  if (/^ssh-\w+ |BEGIN OPENSSH/m.test(text)) throw new Error(`${name} is in OpenSSH's own format; give a PEM key`);
}

/** A public key or a certificate. */
export function readPublicPem(path: string): KeyObject {
  const text = readPemText(path);
  refuseOpenSsh(text, path);
  if (text.includes("PRIVATE KEY-----")) throw new Error(`${path} is a private key; give the public one`);
  try {
    return createPublicKey(text);
  } catch {
    throw new Error(`${path} is not a PEM public key`);
  }
}

/** `passphrase` is called only if the key has one. */
export async function readPrivatePem(path: string, passphrase: () => Promise<string>): Promise<KeyObject> {
  const text = readPemText(path);
  refuseOpenSsh(text, path);
  const secret = isEncryptedPem(text) ? await passphrase() : undefined;
  try {
    return createPrivateKey({ key: text, passphrase: secret });
  } catch {
    throw new Error(secret ? `the passphrase does not open ${path}` : `${path} is not a PEM private key`);
  }
}
