// The default format: a preamble, then Tink's AES-GCM-HKDF streaming AEAD. That is the STREAM construction of Hoang,
// Reyhanitabar, Rogaway and Vizár under a key derived for each file. The preamble is its associated data.
import { createCipheriv, createDecipheriv, hkdfSync, randomBytes, type CipherGCMTypes } from "node:crypto";
import { algorithm, type Settings } from "./mode.js";
import { createReader, type Chunks, type Reader } from "./reader.js";

const MAGIC = Buffer.from("sensorseal\0");
const VERSION = 1;
const PREAMBLE = Buffer.concat([MAGIC, Buffer.of(VERSION)]);
const SEGMENT = 65536;
const NONCE_PREFIX = 7;
const TAG = 16;

interface FileKey {
  key: Buffer;
  noncePrefix: Buffer;
}

interface Segment {
  bytes: Buffer;
  index: number;
  last: boolean;
}

export function isSealed(start: Buffer): boolean {
  return start.subarray(0, MAGIC.length).equals(MAGIC);
}

/** A length byte, a salt as long as the derived key, and the nonce prefix. The construction has no AES-192. */
function headerLength(key: Uint8Array): number {
  return 1 + (key.length === 32 ? 32 : 16) + NONCE_PREFIX;
}

function deriveKey(key: Uint8Array, header: Buffer): FileKey {
  const salt = header.subarray(1, -NONCE_PREFIX);
  return {
    key: Buffer.from(hkdfSync("sha256", key, salt, PREAMBLE, salt.length)),
    noncePrefix: header.subarray(-NONCE_PREFIX),
  };
}

function cipherArguments(file: FileKey, { index, last }: Segment): [CipherGCMTypes, Buffer, Buffer] {
  const nonce = Buffer.concat([file.noncePrefix], 12);
  // Throws, rather than wraps, past 2^32 segments.
  nonce.writeUInt32BE(index, NONCE_PREFIX);
  nonce[11] = +last;
  return [algorithm(file.key, "gcm") as CipherGCMTypes, file.key, nonce];
}

/** The first segment is shorter by the header. There is always one, if only an empty one. */
async function* segments(reader: Reader, size: number, header: Buffer): AsyncGenerator<Segment> {
  for (let index = 0, last = false; !last; index++) {
    const bytes = await reader.read(index ? size : size - header.length);
    last = !(await reader.peek(1)).length;
    yield { bytes, index, last };
  }
}

export async function* seal(source: Chunks, { key }: Settings): Chunks {
  const header = randomBytes(headerLength(key));
  header[0] = header.length;
  const file = deriveKey(key, header);
  for await (const segment of segments(createReader(source), SEGMENT - TAG, header)) {
    if (!segment.index) yield Buffer.concat([PREAMBLE, header]);
    const cipher = createCipheriv(...cipherArguments(file, segment));
    yield Buffer.concat([cipher.update(segment.bytes), cipher.final(), cipher.getAuthTag()]);
  }
}

async function readHeader(reader: Reader, key: Uint8Array): Promise<Buffer> {
  const preamble = await reader.read(PREAMBLE.length);
  if (!preamble.length) throw new Error("it is empty");
  if (!isSealed(preamble)) {
    throw new Error("it does not start as a sealed file does; if it was encrypted in another mode, give --mode");
  }
  const version = preamble[MAGIC.length] ?? VERSION;
  if (version !== VERSION) {
    throw new Error(`it has format version ${version}, and this sensorseal reads ${VERSION}; upgrade it`);
  }
  const length = headerLength(key);
  const header = await reader.read(length);
  if (header.length && header[0] !== length) {
    throw new Error(`it was not sealed with a key of ${key.length} bytes, or its header was changed`);
  }
  if (header.length < length) throw new Error("it is cut short inside its header");
  return header;
}

function openSegment(file: FileKey, segment: Segment): Buffer | undefined {
  if (segment.bytes.length < TAG) return undefined;
  const decipher = createDecipheriv(...cipherArguments(file, segment), { authTagLength: TAG });
  const plaintext = decipher.setAuthTag(segment.bytes.subarray(-TAG)).update(segment.bytes.subarray(0, -TAG));
  try {
    decipher.final();
    return plaintext;
  } catch {
    return undefined;
  }
}

function faultOf(file: FileKey, segment: Segment): string {
  if (openSegment(file, { ...segment, last: !segment.last })) {
    return segment.last ? "it is cut short" : "something has been added after its end";
  }
  if (!segment.index) return "the key is wrong, or the data was changed, cut short or added to";
  const start = PREAMBLE.length + segment.index * SEGMENT;
  return `it was changed, reordered, cut short or added to at or after byte ${start}`;
}

/** Yields each segment once it has proved to be authentic and in its place. */
export async function* unseal(source: Chunks, { key }: Settings): Chunks {
  const reader = createReader(source);
  const header = await readHeader(reader, key);
  const file = deriveKey(key, header);
  for await (const segment of segments(reader, SEGMENT, header)) {
    const plaintext = openSegment(file, segment);
    if (!plaintext) throw new Error(faultOf(file, segment));
    yield plaintext;
  }
}
