import { binaryBytes } from "./escapes.js";

/** In either alphabet. Digits that would be dropped, or that have spare bits set, are refused. */
export function parseBase64(text: string): Uint8Array {
  const digits = text.replace(/=+$/, "").replaceAll("-", "+").replaceAll("_", "/");
  const binary = digits.length % 4 === 1 || /[^\w+/]/.test(digits) ? "" : atob(digits);
  if (btoa(binary).replace(/=+$/, "") !== digits) throw new Error("it is not whole base64");
  return binaryBytes(binary);
}
