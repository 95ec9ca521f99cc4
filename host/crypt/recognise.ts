// What the start of a ciphertext says about it. Without this, CTR would turn a hex file into noise and call it done.
import { Readable } from "node:stream";
import { decodeText } from "../system/read.js";
import { decoded, FORMATS, type Format } from "./formats.js";
import { createReader, type Chunks } from "./reader.js";
import { isSealed } from "./sealed.js";

/** Room for a comment above the data. */
const START = 65536;

const SEALED_AS_HEX = /73656e736f727365616c0|sensorseal00/i;

/** The format in which this start spells a sealed file's first bytes. Only one can. */
async function sealedFormat(start: Buffer): Promise<Format | undefined> {
  for (const format of FORMATS) {
    // In small pieces, so that reading stops before it meets the place where `start` was cut off.
    const pieces = Array.from({ length: Math.ceil(start.length / 16) }, (_, at) =>
      start.subarray(at * 16, at * 16 + 16),
    );
    const first = createReader(decoded(Readable.from(pieces), format, "")).peek(12);
    if (await first.then(isSealed, () => false)) return format;
  }
  // Hex that is spoilt or cut off further on is still hex, and reading it names the fault.
  return SEALED_AS_HEX.test(decodeText(start).replace(/0x|\\x|[\s,:-]/gi, "")) && looksLikeText(start)
    ? "hex"
    : undefined;
}

/** Random bytes pass for text less than once in a million tries, unless there are only a few. */
function looksLikeText(start: Buffer): boolean {
  const text = decodeText(start.subarray(0, 64));
  const ascii = text.replace(/[^\s -~]/g, "").length;
  if (start.length >= 64) return ascii >= text.length * 0.8;
  return /^([\s -~]{16,}|[\da-f\s:]{5,}|[\w+/]{3,}=+\r?\n)$/i.test(text);
}

/** Decodes a sealed file from the format that it is in. */
export async function* sealedInput(source: Chunks, name: string): Chunks {
  const reader = createReader(source);
  const start = await reader.peek(START);
  const format = await sealedFormat(start);
  if (!format && looksLikeText(start)) {
    throw new Error("it is text, but not a sealed file in hex or base64; give --from, and --mode if it has another");
  }
  yield* decoded(reader.rest(), format ?? "raw", name);
}

/** Passes on a ciphertext that has no header, unless it is text or belongs to another mode. */
export async function* bareInput(source: Chunks, formatGiven: boolean): Chunks {
  const reader = createReader(source);
  const start = await reader.peek(64);
  if (isSealed(start)) throw new Error("it is a sealed file; leave out --mode and --iv");
  if (start.toString("latin1", 0, 8) === "Salted__") {
    throw new Error("openssl encrypted it with a passphrase, and sensorseal takes only keys; use openssl enc -d");
  }
  if (!formatGiven && looksLikeText(start)) throw new Error("it looks like text; give --from hex, base64 or raw");
  yield* reader.rest();
}
