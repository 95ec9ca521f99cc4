import { parseBase64 } from "./base64.js";
import { parseBytes } from "./bytes.js";
import { withoutComments } from "./comments.js";
import type { Fits } from "./doubt.js";
import { headOf } from "./labels.js";

/** Unpadded base64 cannot be told from a passphrase, so it has to say what it is. */
const BASE64 = /^(?:b(?=["']))?["']?(?:base64: ?([\w+/-]+=*)|([\w+/-]+=+))(?:\\n)?["']?[,;]?$/;

function base64In(text: string): string | undefined {
  const [, label = "", value] = /^(.{0,200}?[:=]\s*(?=[^\s=]))?(\S+)$/.exec(text) ?? [];
  const labelled = label && headOf(label + "0").length === label.length;
  const found = BASE64.exec(text) ?? (labelled ? BASE64.exec(value) : null);
  return found?.[1] ?? found?.[2];
}

/** Reads a flag's value: as `parseBytes` does, or as base64, or as the UTF-8 of all that follows `text:`. */
export function parseValue(text: string, fits?: Fits): Uint8Array {
  if (text.startsWith("text:")) return new TextEncoder().encode(text.slice("text:".length));
  const base64 = base64In(text.trim()) ?? base64In(withoutComments(text).trim());
  return base64 ? parseBase64(base64) : parseBytes(text, { fits });
}

/** An IV is never a passphrase, so its base64 needs no padding. Hex with a slip in it is still refused. */
export function parseIv(text: string): Uint8Array {
  const digits = /^\s*["']?([\w+/-]{10,})["']?\s*$/.exec(text)?.[1] ?? "";
  const isBase64 = digits.replace(/0x|[\da-f_-]/gi, "").length > 2;
  try {
    return isBase64 ? parseBase64(digits) : parseValue(text);
  } catch (error) {
    throw new Error(`${(error as Error).message}; an IV is hex, base64, or characters after text:`, { cause: error });
  }
}

/** Reads a key in any spelling. It is never padded, cut or hashed to fit, and no error quotes it. */
export function parseKey(text: string, lengths = [16]): Uint8Array {
  const expected = `a key is ${lengths.join(" or ")} bytes, as ${lengths.map((length) => length * 2).join(" or ")} hex digits or base64`;
  const couldBeText = lengths.includes(text.length) && !text.startsWith("text:");
  const hint = couldBeText ? ". If these characters are the key itself, write text: before them" : "";
  let key: Uint8Array;
  try {
    key = parseValue(text, ({ length }) => lengths.includes(length));
  } catch (error) {
    throw new Error(`${(error as Error).message}; ${expected}, and never a passphrase${hint}`, { cause: error });
  }
  if (!lengths.includes(key.length)) throw new Error(`this key is ${key.length} bytes; ${expected}${hint}`);
  return key;
}
