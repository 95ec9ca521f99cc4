// Version 2 of a signed firmware file: one line of JSON around an image, which carries its own signature.
import { createPublicKey, type KeyObject } from "node:crypto";
import { attempt } from "../../../src/base/attempt.js";
import { messageOf } from "../../system/errors.js";
import { changedFile, checkTrusted, FORMAT, readSignedText, statementIn } from "../signing/signed-file.js";
import { publicBytes } from "../signing/signer-keys.js";
import { isSignedBy, parseImage, type Image } from "./image.js";

export interface SignedImage {
  image: Image;
  key: KeyObject;
  /** The key's fingerprint. */
  signer: string;
}

export function imageFileText({ bytes }: Pick<Image, "bytes">, key: KeyObject): string {
  const signer = publicBytes(key).toString("base64");
  return JSON.stringify({ format: FORMAT, version: 2, signer, image: bytes.toString("base64") }) + "\n";
}

/** Checks the signature and, given `trusted`, that the signer is one of those. `path` is for messages. */
export function openSignedImage(text: string, path: string, trusted?: KeyObject[]): SignedImage {
  if (/\.[cm]?[jt]s$/.test(path) && !text.startsWith("{")) {
    throw new Error(`${path} is source code; sign it first, with: build --updatable --app-version N --sign KEY`);
  }
  const statement = statementIn<{ signer: string; image: string }>(text, path);
  if (statement.version !== 2) {
    throw new Error(`${path} was not built for updates; make one that is with: build --updatable`);
  }
  const found = attempt(() => {
    const key = createPublicKey({ key: Buffer.from(statement.signer, "base64"), format: "der", type: "spki" });
    const bytes = Buffer.from(statement.image, "base64");
    return isSignedBy(bytes, key) && imageFileText({ bytes }, key).trimEnd() === text.trimEnd() && { key, bytes };
  });
  if (!found) throw changedFile(path);
  const signer = checkTrusted(found.key, path, trusted);
  try {
    return { image: parseImage(found.bytes), key: found.key, signer };
  } catch (cause) {
    throw new Error(`${path} is signed, but cannot be used: ${messageOf(cause)}`, { cause });
  }
}

export function readSignedImage(path: string, trusted?: KeyObject[]): SignedImage {
  return openSignedImage(readSignedText(path), path, trusted);
}
