// An RSA key as a caller gives it. No error quotes the key, or has a cause that might.
import { createPrivateKey, createPublicKey, KeyObject } from "node:crypto";
import { decodeText } from "../../system/read.js";
import { isEncryptedPem, LARGEST_PEM, refuseOpenSsh, tidyPem } from "../pem.js";

type Kind = "public" | "private";

/** OpenSSL's limit. */
const MOST_BITS = 16384;

function wrongKind(given: string, wanted: Kind): Error {
  return new Error(`the key is a ${given} key; give the ${wanted} one`);
}

function pemText(pem: unknown, kind: Kind): string {
  if (typeof pem !== "string" && !(pem instanceof Uint8Array)) {
    throw new Error("a key is PEM, as text or bytes, or a KeyObject");
  }
  if (pem.length > LARGEST_PEM) throw new Error(`the key is over the limit of ${LARGEST_PEM} bytes`);
  const text = tidyPem(typeof pem === "string" ? pem : decodeText(pem));
  refuseOpenSsh(text, "the key");
  if (text.includes("-----BEGIN ")) return text;
  const convert = `openssl pkey ${kind === "public" ? "-pubin " : ""}-inform DER`;
  throw new Error(
    `the key is not PEM: give a PEM file's contents. Convert DER with "${convert}", hex after "xxd -r -p"`,
  );
}

function parse(text: string, kind: Kind): KeyObject {
  const isPrivate = text.includes("PRIVATE KEY-----");
  if (kind === "public" && isPrivate) throw wrongKind("private", kind);
  if (kind === "private" && !isPrivate && /(PUBLIC KEY|CERTIFICATE)-----/.test(text)) throw wrongKind("public", kind);
  if (isEncryptedPem(text)) throw new Error("the key is encrypted; give createPrivateKey({ key, passphrase })");
  try {
    return kind === "public" ? createPublicKey(text) : createPrivateKey(text);
  } catch {
    throw new Error(`the key is damaged, or its PEM holds no ${kind} key`);
  }
}

export function rsaKey(given: unknown, kind: Kind): { key: KeyObject; keyBits: number } {
  const key = given instanceof KeyObject ? given : parse(pemText(given, kind), kind);
  if (key.type !== kind) throw wrongKind(key.type, kind);
  if (key.asymmetricKeyType !== "rsa") throw new Error(`the key's type is ${key.asymmetricKeyType}, not plain RSA`);
  const { modulusLength: keyBits = 0, publicExponent = 0n } = key.asymmetricKeyDetails!;
  if (keyBits > MOST_BITS) throw new Error(`the key has ${keyBits} bits, over the limit of ${MOST_BITS}`);
  // Under an exponent of 1, anyone can sign.
  if (publicExponent < 3n || publicExponent % 2n === 0n) throw new Error("the key's public exponent is 1 or even");
  return { key, keyBits };
}
