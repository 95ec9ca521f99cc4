// The encoding EMSR3 of IEEE 1363a, with Crypto++'s choices: MGF1, a salt as long as the hash, and no hash identifier.
// A block is: masked(zeros, 01, message, salt), seal, BC. With no message inside, that is EMSA-PSS of RFC 8017.
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";

export const HASH_LENGTHS = { sha1: 20, sha256: 32 };
export type Hash = keyof typeof HASH_LENGTHS;

const SEPARATOR = 0x01;
const TRAILER = 0xbc;

function digest(hash: Hash, ...parts: Uint8Array[]): Buffer {
  return parts.reduce((state, part) => state.update(part), createHash(hash)).digest();
}

/** The hash that binds both parts of the message, and seeds the mask. */
function sealOf(hash: Hash, message: Uint8Array, nonRecoverable: Uint8Array, salt: Uint8Array): Buffer {
  const bitLength = Buffer.alloc(8);
  bitLength.writeBigUInt64BE(BigInt(message.length * 8));
  return digest(hash, bitLength, message, digest(hash, nonRecoverable), salt);
}

/** Masks or unmasks with MGF1 (RFC 8017, B.2.1), and clears the bits that lie above the block's length. */
function mask(hash: Hash, bits: number, seal: Uint8Array, body: Uint8Array): Uint8Array {
  const pieces = Array.from({ length: Math.ceil(body.length / seal.length) }, (_, index) => {
    const counter = Buffer.alloc(4);
    counter.writeUInt32BE(index);
    return digest(hash, seal, counter);
  });
  const stream = Buffer.concat(pieces);
  const masked = Uint8Array.from(body, (byte, at) => byte ^ stream[at]);
  masked[0] &= 0xff >> (-bits & 7);
  return masked;
}

/** The bits in a block with no message. The separator can do with one. */
export function leastBits(hash: Hash): number {
  return 1 + 8 * (2 * HASH_LENGTHS[hash] + 1);
}

/** A block of `bits` bits. The caller sees to it that the message fits. */
export function encode(hash: Hash, bits: number, message: Uint8Array, nonRecoverable: Uint8Array): Uint8Array {
  const salt = randomBytes(HASH_LENGTHS[hash]);
  const seal = sealOf(hash, message, nonRecoverable, salt);
  const zeros = Buffer.alloc(Math.ceil(bits / 8) - message.length - salt.length - seal.length - 2);
  const body = Buffer.concat([zeros, Buffer.of(SEPARATOR), message, salt]);
  return Buffer.concat([mask(hash, bits, seal, body), seal, Buffer.of(TRAILER)]);
}

/** The message in a number, which may have leading zeros, if that is a block of `bits` bits. All of it is public. */
export function decode(hash: Hash, bits: number, number: Buffer, nonRecoverable: Uint8Array): Uint8Array | undefined {
  if (BigInt(`0x0${number.toString("hex")}`) >> BigInt(bits) || number.at(-1) !== TRAILER) return undefined;
  const length = HASH_LENGTHS[hash];
  const seal = number.subarray(-length - 1, -1);
  const body = mask(hash, bits, seal, number.subarray(-Math.ceil(bits / 8), -length - 1));
  const padded = body.subarray(0, -length);
  const start = padded.findIndex(Boolean);
  if (padded[start] !== SEPARATOR) return undefined;
  const message = padded.slice(start + 1);
  return timingSafeEqual(seal, sealOf(hash, message, nonRecoverable, body.subarray(-length))) ? message : undefined;
}
