// The hand-over file, which docs/formats.md specifies: RSA-OAEP around a key for AES-256-GCM.
import {
  constants,
  createCipheriv,
  createDecipheriv,
  createHash,
  createPublicKey,
  privateDecrypt,
  publicEncrypt,
  randomBytes,
  type KeyObject,
} from "node:crypto";
import { jsonErrorLine } from "../../system/json.js";

export const HANDOVER_FORMAT = "sensorseal-handover";

/** In bytes, for reading and for writing. */
export const LARGEST_HANDOVER = 128 * 2 ** 20;

const LABEL = `${HANDOVER_FORMAT} 1`;
const OAEP = { padding: constants.RSA_PKCS1_OAEP_PADDING, oaepHash: "sha256", oaepLabel: Buffer.from(LABEL) };
const CIPHER = "aes-256-gcm";
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;
const LEAST_BITS = 2048;
const FIELDS = ["format", "version", "recipient", "wrappedKey", "nonce", "sealed"];

export interface Envelope {
  /** The SHA-256 of the recipient's public key, in hex. */
  recipient: string;
  wrappedKey: Buffer;
  nonce: Buffer;
  /** Ciphertext, then tag. */
  sealed: Buffer;
}

export function checkRsaKey(key: KeyObject, path: string): KeyObject {
  if (key.asymmetricKeyType !== "rsa") {
    throw new Error(`${path} is a key of type ${key.asymmetricKeyType}; a hand-over needs a plain RSA key`);
  }
  const bits = key.asymmetricKeyDetails!.modulusLength!;
  if (bits < LEAST_BITS) throw new Error(`${path} has ${bits} bits; a hand-over needs at least ${LEAST_BITS}`);
  return key;
}

function recipientId(key: KeyObject): string {
  const publicKey = key.type === "public" ? key : createPublicKey(key);
  return createHash("sha256")
    .update(publicKey.export({ format: "der", type: "spki" }))
    .digest("hex");
}

function associatedData(recipient: string): Buffer {
  return Buffer.from(`${LABEL} ${recipient}`);
}

export function sealEnvelope(content: string, publicKey: KeyObject): Envelope {
  const recipient = recipientId(publicKey);
  const key = randomBytes(KEY_BYTES);
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce).setAAD(associatedData(recipient));
  const sealed = Buffer.concat([cipher.update(content, "utf8"), cipher.final(), cipher.getAuthTag()]);
  return { recipient, wrappedKey: publicEncrypt({ key: publicKey, ...OAEP }, key), nonce, sealed };
}

function changed(path: string, cause: string): Error {
  return new Error(`${path} has been changed or damaged: ${cause}. Ask for it again`);
}

/** Beyond "not for this key", every failure reads alike, so that none tells a forger how far a guess got. */
export function openEnvelope(envelope: Envelope, privateKey: KeyObject, path: string): string {
  const { recipient, wrappedKey, nonce, sealed } = envelope;
  const own = recipientId(privateKey);
  let content: string | undefined;
  try {
    const key = privateDecrypt({ key: privateKey, ...OAEP }, wrappedKey);
    const cipher = createDecipheriv(CIPHER, key, nonce, { authTagLength: TAG_BYTES });
    cipher.setAAD(associatedData(own)).setAuthTag(sealed.subarray(-TAG_BYTES));
    content = Buffer.concat([cipher.update(sealed.subarray(0, -TAG_BYTES)), cipher.final()]).toString();
  } catch {
    content = undefined;
  }
  if (content !== undefined && recipient === own) return content;
  if (content !== undefined || recipient === own) throw changed(path, "it fails its authentication");
  throw new Error(`wrong key: ${path} is for the key ${recipient.slice(0, 16)}, and this one is ${own.slice(0, 16)}`);
}

/** What two people compare to know that they have the same file. It outlasts a change of encoding or layout. */
export function checkCode({ wrappedKey, nonce, sealed }: Envelope): string {
  const digest = createHash("sha256").update(wrappedKey).update(nonce).update(sealed).digest("hex");
  return digest.slice(0, 32).replace(/.{4}(?!$)/g, "$& ");
}

export function envelopeText({ recipient, wrappedKey, nonce, sealed }: Envelope): string {
  const file = {
    format: HANDOVER_FORMAT,
    version: 1,
    recipient,
    wrappedKey: wrappedKey.toString("base64"),
    nonce: nonce.toString("base64"),
    sealed: sealed.toString("base64"),
  };
  const text = JSON.stringify(file, null, 2) + "\n";
  if (text.length > LARGEST_HANDOVER) {
    throw new Error(`the hand-over file would be over its limit of ${LARGEST_HANDOVER} bytes; name fewer devices`);
  }
  return text;
}

function fieldsOf(json: string, path: string): Record<string, unknown> {
  let fields: Record<string, unknown> | null;
  try {
    fields = JSON.parse(json);
  } catch {
    throw changed(path, `it is not whole JSON, at line ${jsonErrorLine(json)}`);
  }
  if (fields?.format !== HANDOVER_FORMAT || typeof fields.version !== "number") {
    throw changed(path, "its format or version number is missing");
  }
  if (fields.version === 1) return fields;
  throw new Error(`${path} has format version ${fields.version}, and this sensorseal reads 1; upgrade it`);
}

export function parseEnvelope(json: string, path: string): Envelope {
  const fields = fieldsOf(json, path);
  function bytes(name: string): Buffer {
    const text = fields[name];
    const decoded = Buffer.from(typeof text === "string" ? text : "", "base64");
    // Node skips what is not base64, which would let some changes pass.
    if (!text || decoded.toString("base64") !== text) throw changed(path, `its "${name}" is missing or not base64`);
    return decoded;
  }
  const { recipient } = fields;
  if (typeof recipient !== "string" || !/^[\da-f]{64}$/.test(recipient)) throw changed(path, "it names no recipient");
  const envelope = { recipient, wrappedKey: bytes("wrappedKey"), nonce: bytes("nonce"), sealed: bytes("sealed") };
  if (envelope.nonce.length !== NONCE_BYTES) throw changed(path, `its nonce is not ${NONCE_BYTES} bytes`);
  if (Object.keys(fields).some((name) => !FIELDS.includes(name))) throw changed(path, "a field has been added");
  return envelope;
}
