import { createHash, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { parseHex } from "../../input/hex.js";
import { readPemText, readPrivatePem, readPublicPem } from "../../keys/pem.js";
import { messageOf } from "../../system/errors.js";
import { algorithmsFor } from "./algorithms.js";

export const SIGNER_TYPES = {
  ed25519: () => generateKeyPairSync("ed25519"),
  p256: () => generateKeyPairSync("ec", { namedCurve: "P-256" }),
  rsa: () => generateKeyPairSync("rsa", { modulusLength: 3072 }),
};

/** RFC 5480: the object identifiers of id-ecPublicKey and of P-256, in DER. */
const P256_IDENTIFIER = Buffer.from("301306072a8648ce3d020106082a8648ce3d030107", "hex");

/** A SEC 1 point, compressed or not, in the wrapping that node:crypto takes. */
function keyFromPoint(point: Uint8Array): KeyObject {
  if (point.length !== 33 && point.length !== 65) throw new Error("not a point");
  const body = [...P256_IDENTIFIER, 3, point.length + 1, 0, ...point];
  return createPublicKey({ key: Buffer.from([0x30, body.length, ...body]), format: "der", type: "spki" });
}

/** The public key as DER, the same however its point was written. */
export function publicBytes(key: KeyObject): Buffer {
  const publicKey = key.type === "public" ? key : createPublicKey(key);
  const plain =
    key.asymmetricKeyType === "ec"
      ? createPublicKey({ key: publicKey.export({ format: "jwk" }), format: "jwk" })
      : publicKey;
  return plain.export({ format: "der", type: "spki" });
}

export function fingerprint(key: KeyObject): string {
  return `SHA256:${createHash("sha256").update(publicBytes(key)).digest("hex")}`;
}

function checked(path: string, key: KeyObject): KeyObject {
  try {
    algorithmsFor(key);
    return key;
  } catch (cause) {
    throw new Error(`${path}: ${messageOf(cause)}`, { cause });
  }
}

function readPoint(path: string, text: string): KeyObject {
  try {
    return keyFromPoint(parseHex(text));
  } catch {
    throw new Error(`${path} is neither a PEM public key nor a point of P-256 in hex`);
  }
}

/** A PEM public key or certificate, or a P-256 point in hex. */
export function readPublicKey(path: string): KeyObject {
  const text = readPemText(path);
  return checked(path, /-----BEGIN|^ssh-/.test(text) ? readPublicPem(path) : readPoint(path, text));
}

/** `passphrase` is called only if the key has one. */
export async function readPrivateKey(path: string, passphrase: () => Promise<string>): Promise<KeyObject> {
  return checked(path, await readPrivatePem(path, passphrase));
}
