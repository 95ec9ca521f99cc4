import { parseAddress, SCANNER_ID } from "./address.js";
import { withoutComments } from "./comments.js";
import { parseHex } from "./hex.js";

/** Longer than any frame written out as a C array. */
export const LONGEST_LINE = 16384;

const ADDRESS = /^[\da-f]{2}([:-])([\da-f]{2}\1){4}[\da-f]{2}$/i;

/** Reads a packet in hex, perhaps after its sender's address. Gives nothing for a blank line or a comment. */
export function parsePacketLine(line: string): { packet: Uint8Array; sender?: string } | undefined {
  if (line.length > LONGEST_LINE) throw new Error(`the line is over ${LONGEST_LINE} characters`);
  const text = withoutComments(line).trim();
  if (/^[\s,;]*$/.test(text)) return undefined;
  const [, first, rest] = /^"?([^\s,;"]+)"?[\s,;]+(\S.*)$/.exec(text) ?? [];
  if (first && ADDRESS.test(first)) return { packet: parseHex(rest), sender: parseAddress(first) };
  if (first?.includes("-") && SCANNER_ID.test(first)) return { packet: parseHex(rest), sender: first };
  return { packet: parseHex(text) };
}
