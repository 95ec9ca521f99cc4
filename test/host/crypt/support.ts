import fc from "fast-check";
import { MODES } from "../../../host/crypt/modes.js";

/** Bytes that do not repeat at any block or segment size. */
export const sample = (length) => Buffer.alloc(length).map((_, i) => Math.imul(i + length, 0x9e3779b1) >>> 24);

/** The sizes in which a stream is cut up, used in turn. */
export const anyCuts = (least = 1, most = 70) => fc.array(fc.integer({ min: least, max: most }), { minLength: 1 });

export async function* chunked(data, cuts = [65536]) {
  for (let at = 0, turn = 0; at < data.length; turn++)
    yield Buffer.from(data.subarray(at, (at += cuts[turn % cuts.length])));
}

/** All that a stream yields, and the message of the error that ends it, if any. */
export async function drain(chunks) {
  const seen = [];
  try {
    for await (const chunk of chunks) seen.push(chunk);
    return { bytes: Buffer.concat(seen) };
  } catch (error) {
    return { bytes: Buffer.concat(seen), error: error.message };
  }
}

export function runMode(mode, direction, data, settings, cuts) {
  const defaults = { iv: new Uint8Array(0), aad: new Uint8Array(0), tagLength: 16, padding: true };
  return drain(MODES[mode][direction](chunked(data, cuts), { ...defaults, ...settings }));
}

/** Whether a run ended well with these bytes. Comparing buffers by `toEqual` is slow. */
export const outcome = ({ bytes, error }) => error ?? bytes.toString("hex");
