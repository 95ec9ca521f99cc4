import { withoutComments } from "../input/comments.js";
import { lineOf } from "../input/doubt.js";
import { parseKey } from "../input/key-text.js";
import { messageOf } from "../system/errors.js";
import { decodeText, readSmallFile } from "../system/read.js";

const LARGEST_KEY_FILE = 16384;

/** Reads a key from a file: raw bytes, or text as `parseKey` takes it, with comments and blank lines. */
export function readKeyFile(path: string, lengths = [16]): Uint8Array {
  const file = readSmallFile(path, LARGEST_KEY_FILE);
  const text = decodeText(file);
  // A file that reads as text is never raw: it could be a passphrase, or half a key in hex.
  const isText = /^[\s -~]*$/.test(text) || !/[^\P{Cc}\s]|\ufffd/u.test(file.toString());
  if (lengths.includes(file.length) && !isText) return new Uint8Array(file);
  // A base64 key may hold "//", so such a line is no comment.
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((line) => (/^\s*[\w+/-]{22,}=+\s*$/.test(line) ? line.replaceAll("/", "_") : line));
  const plain = withoutComments(lines.join("\n"));
  // Every character of a key as text counts, so its line has no comment.
  const asText = lines.find((content) => content.startsWith("text:"));
  const alone = plain.trim().startsWith("text:") && !plain.trim().includes("\n");
  const line = plain.split("\n").findIndex((content) => content.trim()) + 1;
  if (!line) throw new Error(`${path}: the file holds no key`);
  try {
    return parseKey(asText && alone ? asText : plain, lengths);
  } catch (error) {
    throw new Error(`${path}:${lineOf(error) ?? line}: ${messageOf(error)}`, { cause: error });
  }
}
