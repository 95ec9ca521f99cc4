// Modes in which one tag covers the whole message. Until its last step, decryption yields unchecked bytes.
import type { CipherCCMTypes, CipherGCMTypes } from "node:crypto";
import { createCipheriv, createDecipheriv, timingSafeEqual } from "node:crypto";
import { buffer } from "node:stream/consumers";
import { aes } from "../../src/aes/cipher.js";
import { cmac } from "../../src/aes/cmac.js";
import { algorithm, type Settings } from "./mode.js";
import { blocksThenTail, type Chunks } from "./reader.js";

/** Parts the end of a message from its tag, unless that was given apart. */
function splitTag(end: Buffer, { tag, tagLength }: Settings): [Buffer, Uint8Array] {
  if (tag) return [end, tag];
  if (end.length < tagLength) throw new Error(`it is shorter than its ${tagLength}-byte tag`);
  return [end.subarray(0, -tagLength), end.subarray(-tagLength)];
}

function checkTag(decipher: { final(): Buffer }): void {
  try {
    decipher.final();
  } catch (error) {
    const cause = "the key, --iv, --aad or --tag-length is wrong, or the data was changed";
    throw new Error(`the tag does not match: ${cause}`, { cause: error });
  }
}

export async function* gcmEncrypt(source: Chunks, { key, iv, aad, tagLength }: Settings): Chunks {
  const cipher = createCipheriv(algorithm(key, "gcm") as CipherGCMTypes, key, iv, { authTagLength: tagLength });
  cipher.setAAD(aad);
  for await (const chunk of source) yield cipher.update(chunk);
  yield Buffer.concat([cipher.final(), cipher.getAuthTag()]);
}

export async function* gcmDecrypt(source: Chunks, settings: Settings): Chunks {
  const { key, iv, aad, tagLength } = settings;
  const decipher = createDecipheriv(algorithm(key, "gcm") as CipherGCMTypes, key, iv, { authTagLength: tagLength });
  decipher.setAAD(aad);
  for await (const { bytes, tail } of blocksThenTail(source)) {
    const [ciphertext, tag] = tail ? splitTag(bytes, settings) : [bytes];
    yield decipher.update(ciphertext);
    if (tag) checkTag(decipher.setAuthTag(tag));
  }
}

/** CCM starts from the message's length, so it holds the message; its length field may allow less still. */
export function ccmLimit({ iv }: Settings): number {
  return Math.min(256 ** (15 - iv.length), 2 ** 24) - 1;
}

/** OpenSSL skips CCM's work when an empty buffer has no address, so this one lies inside a real allocation. */
async function wholeMessage(source: Chunks): Promise<Buffer> {
  const message = await buffer(source);
  return message.length ? message : Buffer.alloc(1).subarray(1);
}

export async function* ccmEncrypt(source: Chunks, { key, iv, aad, tagLength }: Settings): Chunks {
  const data = await wholeMessage(source);
  const cipher = createCipheriv(algorithm(key, "ccm") as CipherCCMTypes, key, iv, { authTagLength: tagLength });
  if (aad.length) cipher.setAAD(aad, { plaintextLength: data.length });
  yield cipher.update(data);
  yield Buffer.concat([cipher.final(), cipher.getAuthTag()]);
}

export async function* ccmDecrypt(source: Chunks, settings: Settings): Chunks {
  const { key, iv, aad, tagLength } = settings;
  const [ciphertext, tag] = splitTag(await wholeMessage(source), settings);
  const decipher = createDecipheriv(algorithm(key, "ccm") as CipherCCMTypes, key, iv, { authTagLength: tagLength });
  decipher.setAuthTag(tag);
  if (aad.length) decipher.setAAD(aad, { plaintextLength: ciphertext.length });
  const data = decipher.update(ciphertext);
  checkTag(decipher);
  yield data;
}

/** Yields the data, and leaves its CMAC in `tag`. `node:crypto` has no CMAC, but all before the tail is CBC. */
async function* authenticate(source: Chunks, key: Uint8Array, tag: Buffer): Chunks {
  let chain: Buffer = Buffer.alloc(16);
  const cbc = createCipheriv(algorithm(key, "cbc"), key, chain);
  for await (const { bytes, tail } of blocksThenTail(source)) {
    if (tail) {
      const chained = bytes.map((byte, at) => byte ^ (chain[at] ?? 0));
      tag.set(cmac(aes(key), chained).subarray(0, tag.length));
    } else chain = cbc.update(bytes).subarray(-16);
    yield bytes;
  }
}

/** Yields the tag alone. */
export async function* cmacSign(source: Chunks, { key, tagLength }: Settings): Chunks {
  const tag = Buffer.alloc(tagLength);
  for await (const bytes of authenticate(source, key, tag)) void bytes;
  yield tag;
}

/** Yields the data as it is. */
export async function* cmacCheck(source: Chunks, { key, tag, tagLength }: Settings): Chunks {
  const expected = Buffer.alloc(tagLength);
  yield* authenticate(source, key, expected);
  if (!timingSafeEqual(expected, tag!)) {
    throw new Error("the tag does not match: the key is wrong, or the data was changed");
  }
}
