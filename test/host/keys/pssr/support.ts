// Seeded RSA keys of any length, and blocks built by whole-number arithmetic, with a fault where one is asked for.
import { checkPrimeSync, constants, createHash, createPrivateKey, createPublicKey, privateEncrypt } from "node:crypto";

export const HASHES = ["sha1", "sha256"];
export const NOTHING = new Uint8Array(0);
export const SIZE = { sha1: 20, sha256: 32 };

const numberOf = (bytes) => BigInt(`0x0${Buffer.from(bytes).toString("hex")}`);
export const bytesOf = (number, length = Math.ceil(number.toString(16).length / 2)) =>
  Buffer.from(number.toString(16).padStart(length * 2, "0"), "hex");

/** The longest message, by RFC 8017's count of a block's bytes: two hashes, the separator and the trailer are not its. */
export const room = (bits, hash) => Math.ceil((bits - 1) / 8) - 2 * SIZE[hash] - 2;

function inverse(value, modulus) {
  let [a, b, x, y] = [value, modulus, 1n, 0n];
  while (b) [a, b, x, y] = [b, a % b, y, x - (a / b) * y];
  return (x + modulus) % modulus;
}

/** Its top 32 bits are set, so that nearly every number as long as the modulus is below it. */
function prime(bits, label, e) {
  const drawn = createHash("shake256", { outputLength: bits }).update(`${process.env.SEED} ${label}`).digest();
  let candidate = BigInt.asUintN(bits, numberOf(drawn)) | (0xffffffffn << BigInt(bits - 32)) | 1n;
  while (candidate % e === 1n || !checkPrimeSync(candidate)) candidate += 2n;
  return candidate;
}

/** A key from its numbers, named as in a JWK. */
export function keyOf(numbers) {
  const fields = Object.entries(numbers).map(([name, value]) => [name, bytesOf(value).toString("base64url")]);
  return (numbers.d ? createPrivateKey : createPublicKey)({
    key: { kty: "RSA", ...Object.fromEntries(fields) },
    format: "jwk",
  });
}

export const pem = (key, type = key.type === "public" ? "spki" : "pkcs8") => key.export({ type, format: "pem" });

const pairs = new Map();

/** The exponent is Crypto++'s default unless given. */
export function pair(bits, e = 17n) {
  const label = `${bits} ${e}`;
  if (!pairs.has(label)) {
    const [p, q] = [prime((bits + 1) >> 1, `p ${label}`, e), prime(bits >> 1, `q ${label}`, e)];
    const d = inverse(e, (p - 1n) * (q - 1n));
    const numbers = { n: p * q, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
    const privateKey = keyOf(numbers);
    pairs.set(label, { bits, numbers, privateKey, publicKey: createPublicKey(privateKey) });
  }
  return pairs.get(label);
}

/** Each changes one thing in a block whose seal is otherwise right, so that only its own check can refuse it. */
export const FAULTS = {
  "the trailer of a hash identifier": { trailer: 0xccn },
  "a separator of 02": { separator: 2n },
  "a separator of 81": { separator: 0x81n },
  "a bit set above the block": { above: 1n },
  "a length in bytes, not bits": { bitsInByte: 1 },
};

/** Signs by IEEE 1363a's EMSR3, with this salt. */
export function signByHand({ bits, privateKey }, hash, message, salt, fault = {}) {
  const { trailer = 0xbcn, separator = 1n, above = 0n, bitsInByte = 8 } = fault;
  const digest = (...parts) => createHash(hash).update(Buffer.concat(parts)).digest();
  const seal = digest(bytesOf(BigInt(message.length * bitsInByte), 8), message, digest(), salt);
  const stream = Buffer.concat(Array.from({ length: bits >> 6 }, (_, at) => digest(seal, bytesOf(BigInt(at), 4))));
  const mask = numberOf(stream.subarray(0, Math.ceil((bits - 1) / 8) - seal.length - 1));
  const body = numberOf(Buffer.concat([bytesOf(separator), message, salt])) ^ mask;
  const block = BigInt.asUintN(bits - 1, (numberOf(Buffer.concat([bytesOf(body), seal])) << 8n) | trailer);
  const number = bytesOf(block | (above << BigInt(bits - 1)), Math.ceil(bits / 8));
  return privateEncrypt({ key: privateKey, padding: constants.RSA_NO_PADDING }, number);
}
