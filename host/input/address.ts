import { toHex } from "../../src/transport/hex.js";
import { parseBytes } from "./bytes.js";

/** What Apple's systems give in place of an address. */
export const SCANNER_ID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;

export const ADDRESS_NEEDED =
  "the nonce needs the board's Bluetooth address, such as 54:48:E6:8F:80:A5; give it with --address or in the keyring";

export function formatAddress(bytes: Uint8Array): string {
  return toHex(bytes)
    .toUpperCase()
    .replace(/..(?!$)/g, "$&:");
}

/** Reads a Bluetooth address in any spelling, and gives it in upper case with colons. */
export function parseAddress(text: string): string {
  if (SCANNER_ID.test(text.trim())) throw new Error(`this is a scanner's own id for the board, but ${ADDRESS_NEEDED}`);
  if (/^([\da-f]{2}:){5}[\da-f]{2}$/i.test(text)) return text.toUpperCase();
  const bytes = parseBytes(
    text
      .replace(/\s+\(?(random|public|static)\)?\s*$/i, "")
      .replace(/^[\da-f_]+$/i, (pairs) => pairs.replaceAll("_", " ")),
  );
  if (bytes.length !== 6) throw new Error(`a Bluetooth address is 6 bytes, not ${bytes.length}`);
  return formatAddress(bytes);
}
