import { messageOf } from "../errors.js";
import { parseHex } from "./hex.js";
import { decodeText, readSmallFile, withoutComments } from "./text.js";

const LARGEST_KEY_FILE = 16384;

function keyBytes(text: string): Uint8Array {
  // Unpadded base64 cannot be told from a passphrase, so it has to say what it is.
  const base64 = /^["']?(?:base64:([\w+/-]+=*)|([\w+/-]+=+))["']?$/.exec(text.trim());
  if (!base64) return parseHex(withoutComments(text));
  const digits = base64[1] ?? base64[2];
  const bytes = Buffer.from(digits, "base64");
  if (bytes.toString("base64url") !== digits.replace(/=+$/, "").replaceAll("+", "-").replaceAll("/", "_")) {
    throw new Error("it is not whole base64");
  }
  return bytes;
}

/** Reads a key as hex or base64. It is never padded, cut or hashed to fit, and no error quotes it. */
export function parseKey(text: string, lengths = [16]): Uint8Array {
  const expected = `a key is ${lengths.join(" or ")} bytes, as ${lengths.map((length) => length * 2).join(" or ")} hex digits or base64`;
  let key: Uint8Array;
  try {
    key = keyBytes(text);
  } catch (error) {
    throw new Error(`${messageOf(error)}; ${expected}, and never a passphrase`, { cause: error });
  }
  if (!lengths.includes(key.length)) throw new Error(`this key is ${key.length} bytes; ${expected}`);
  return new Uint8Array(key);
}

/** Reads a key from a file: raw bytes, or text as `parseKey` takes it, with comments and blank lines. */
export function readKeyFile(path: string, lengths = [16]): Uint8Array {
  const file = readSmallFile(path, LARGEST_KEY_FILE);
  const text = decodeText(file);
  if (lengths.includes(file.length) && !/^[\s -~]*$/.test(text)) return new Uint8Array(file);
  // A base64 key may hold "//", so such a line is no comment.
  const lines = text
    .split(/\r\n|\r|\n/)
    .map((line) => (/^\s*[\w+/-]{22,}=+\s*$/.test(line) ? line.replaceAll("/", "_") : line));
  const plain = withoutComments(lines.join("\n"));
  const line = plain.split("\n").findIndex((content) => content.trim()) + 1;
  if (!line) throw new Error(`${path}: the file holds no key`);
  try {
    return parseKey(plain, lengths);
  } catch (error) {
    throw new Error(`${path}:${line}: ${messageOf(error)}`, { cause: error });
  }
}
