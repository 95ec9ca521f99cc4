import { parseHex } from "./hex.js";

/** Reads bytes as people and their tools write them. */
export function parseBytes(text: string): Uint8Array {
  return parseHex(text);
}
