// RSA signatures that carry their message, as Crypto++'s RSASS<PSSR, SHA1> and RSASS<PSSR, SHA256> write them.
import { constants, createPublicKey, type KeyObject, privateEncrypt, publicDecrypt } from "node:crypto";
import { asBytes } from "../../../src/base/bytes.js";
import { decode, encode, type Hash, HASH_LENGTHS, leastBits } from "./encoding.js";
import { rsaKey } from "./rsa-key.js";

/** PEM, as text or bytes, or a KeyObject of `node:crypto`. That is named by its shape, so Node's types are not needed. */
type RsaKey = string | Uint8Array | { readonly type: "public" | "private" | "secret" };

const NOTHING = new Uint8Array(0);

/** What `node:crypto` hashes in one call. */
const LONGEST_NON_RECOVERABLE = 2 ** 31 - 1;

/** A block has one bit less than the key, so that it is below the modulus. */
function blockBits(keyBits: number, hash: Hash): number {
  // The value is not quoted: with the arguments out of order, it may be the key.
  if (typeof hash !== "string" || !Object.hasOwn(HASH_LENGTHS, hash)) throw new Error('the hash is "sha1" or "sha256"');
  const least = leastBits(hash) + 1;
  if (keyBits < least) throw new Error(`the key has ${keyBits} bits, and PSSR with ${hash} needs at least ${least}`);
  return keyBits - 1;
}

function checkedPart(nonRecoverable: Uint8Array): Uint8Array {
  const bytes = asBytes(nonRecoverable);
  if (bytes.length <= LONGEST_NON_RECOVERABLE) return bytes;
  throw new Error(`the non-recoverable part is over the limit of ${LONGEST_NON_RECOVERABLE} bytes`);
}

function rawRsa(operation: typeof publicDecrypt, key: KeyObject, number: Uint8Array): Buffer {
  try {
    return operation({ key, padding: constants.RSA_NO_PADDING }, number);
  } catch {
    throw new Error("the key is damaged: RSA cannot work with its numbers");
  }
}

function checkSignature(signature: Uint8Array, key: KeyObject): void {
  const modulus = Buffer.from(key.export({ format: "jwk" }).n!, "base64url");
  if (signature.length !== modulus.length) {
    throw new Error(`a signature under this key is ${modulus.length} bytes, not ${signature.length}`);
  }
  if (modulus.compare(signature) <= 0) {
    throw new Error("the signature is not below the key's modulus: wrong key, or changed bytes");
  }
}

/**
 * Checks a signature, and gives the message that it carries. On a bad signature it throws, and releases nothing.
 * `nonRecoverable` is what was signed too but travels apart, as all that goes through Crypto++'s SignerFilter does.
 * @example const message = recoverMessage(readFileSync("public.pem"), signature, "sha256");
 */
export function recoverMessage(
  publicKey: RsaKey,
  signature: Uint8Array,
  hash: "sha1" | "sha256",
  nonRecoverable: Uint8Array = NOTHING,
): Uint8Array {
  const { key, keyBits } = rsaKey(publicKey, "public");
  const bits = blockBits(keyBits, hash);
  signature = asBytes(signature);
  checkSignature(signature, key);
  const message = decode(hash, bits, rawRsa(publicDecrypt, key, signature), checkedPart(nonRecoverable));
  if (!message)
    throw new Error("the signature does not match: wrong key, hash or non-recoverable part, or changed bytes");
  return message;
}

/**
 * Gives a signature, as long as the key, that carries the message. It hides nothing: the public key reads it. A key of
 * 2,048 bits carries 190 bytes with "sha256", and 214 with "sha1". `nonRecoverable` is signed too, but not carried.
 * @example const signature = signRecoverable(readFileSync("private.pem"), message, "sha256");
 */
export function signRecoverable(
  privateKey: RsaKey,
  message: Uint8Array,
  hash: "sha1" | "sha256",
  nonRecoverable: Uint8Array = NOTHING,
): Uint8Array {
  const { key, keyBits } = rsaKey(privateKey, "private");
  const bits = blockBits(keyBits, hash);
  const most = (bits - leastBits(hash)) >> 3;
  message = asBytes(message);
  if (message.length > most) {
    throw new Error(
      `the message is ${message.length} bytes, and a ${keyBits}-bit key with ${hash} carries at most ${most}`,
    );
  }
  const block = encode(hash, bits, message, checkedPart(nonRecoverable));
  const number = Buffer.concat([Buffer.alloc(Math.ceil(keyBits / 8) - block.length), block]);
  const signature = rawRsa(privateEncrypt, key, number);
  // OpenSSL signs with private numbers that do not fit the public ones.
  if (!rawRsa(publicDecrypt, createPublicKey(key), signature).equals(number)) {
    throw new Error("the key is damaged: its public half does not undo its private half");
  }
  return new Uint8Array(signature);
}
