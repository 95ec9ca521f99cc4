import { parseHex } from "../../input/hex.js";

export const FULL_ROW = 16;

/** The bytes in a row of BlueZ's hex dumps. The same bytes follow as text, which may itself look like hex. */
export function dumpRow(line: string): Uint8Array | undefined {
  const [, digits, rest] = /^\s*([\da-f]{2}(?: [\da-f]{2}(?!\S)){0,15})(?!\S)(.*)$/i.exec(line) ?? [];
  if (!digits) return undefined;
  const bytes = parseHex(digits);
  // More text than bytes means that a byte is damaged, and those after it have been taken for text.
  return rest.trim().length <= bytes.length ? bytes : undefined;
}
