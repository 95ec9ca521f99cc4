import { withoutComments } from "./comments.js";
import { parseHex } from "./hex.js";

/** In either alphabet. Digits that would be dropped, or that have spare bits set, are refused. */
function parseBase64(text: string): Uint8Array {
  const digits = text.replace(/=+$/, "").replaceAll("-", "+").replaceAll("_", "/");
  const binary = digits.length % 4 === 1 ? "" : atob(digits);
  if (btoa(binary).replace(/=+$/, "") !== digits) throw new Error("it is not whole base64");
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}

function keyBytes(text: string): Uint8Array {
  // Unpadded base64 cannot be told from a passphrase, so it has to say what it is.
  const base64 = /^["']?(?:base64:([\w+/-]+=*)|([\w+/-]+=+))["']?$/.exec(text.trim());
  return base64 ? parseBase64(base64[1] ?? base64[2]) : parseHex(withoutComments(text));
}

/** Reads a key as hex or base64. It is never padded, cut or hashed to fit, and no error quotes it. */
export function parseKey(text: string, lengths = [16]): Uint8Array {
  const expected = `a key is ${lengths.join(" or ")} bytes, as ${lengths.map((length) => length * 2).join(" or ")} hex digits or base64`;
  let key: Uint8Array;
  try {
    key = keyBytes(text);
  } catch (error) {
    throw new Error(`${(error as Error).message}; ${expected}, and never a passphrase`, { cause: error });
  }
  if (!lengths.includes(key.length)) throw new Error(`this key is ${key.length} bytes; ${expected}`);
  return key;
}
