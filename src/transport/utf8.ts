import { fail } from "../base/fail.js";
import { toHex } from "./hex.js";

/** Text as UTF-8. No interpreter on a board has TextEncoder. */
export function utf8(text: string): number[] {
  if (typeof text != "string") fail("range", `expected text, got ${typeof text}`);
  const bytes: number[] = [];
  for (let i = 0; i < text.length; i++) {
    let code = text.charCodeAt(i);
    if (code >> 10 == 0x36 && text.charCodeAt(i + 1) >> 10 == 0x37)
      code = 0x10000 + ((code & 1023) << 10) + (text.charCodeAt(++i) & 1023);
    if (code >> 11 == 0x1b) code = 0xfffd;
    let more = +(code > 0x7f) + +(code > 0x7ff) + +(code > 0xffff);
    bytes.push(((more && 0xff80 >> more) & 255) | (code >> (more * 6)));
    while (more--) bytes.push(0x80 | ((code >> (more * 6)) & 63));
  }
  return bytes;
}

/** The text in these bytes, or `undefined` if they are not UTF-8. */
export function fromUtf8(bytes: Uint8Array): string | undefined {
  try {
    return decodeURIComponent(toHex(bytes).replace(/../g, "%$&"));
  } catch {
    return undefined;
  }
}
