import * as crypto from "node:crypto";
import { K, M } from "../../../support/bytes.js";

const { checkPrimeSync, createHash, createPrivateKey, hkdfSync } = crypto;
const sha256 = (data) => createHash("sha256").update(data).digest("hex");

function inverse(value, modulus) {
  let [a, b, x, y] = [value % modulus, modulus, 1n, 0n];
  while (b) [a, b, x, y] = [b, a % b, y, x - (a / b) * y];
  return (x + modulus) % modulus;
}

/** An RSA-2048 key that anyone can work out from its label. It protects nothing. */
export function testKey(label) {
  const e = 65537n;
  const [p, q] = ["p", "q"].map((name) => {
    let prime =
      BigInt("0x" + Buffer.from(hkdfSync("sha256", label, "", name, 128)).toString("hex")) | (3n << 1022n) | 1n;
    while (prime % e === 1n || !checkPrimeSync(prime)) prime += 2n;
    return prime;
  });
  const d = inverse(e, (p - 1n) * (q - 1n));
  const numbers = { n: p * q, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  const digits = (number) => number.toString(16).replace(/^.(..)*$/, "0$&");
  const fields = Object.entries(numbers).map(([name, n]) => [
    name,
    Buffer.from(digits(n), "hex").toString("base64url"),
  ]);
  return createPrivateKey({ key: { kty: "RSA", ...Object.fromEntries(fields) }, format: "jwk" });
}

export const PRIVATE = testKey("sensorseal public test key");
export const PUBLIC = crypto.createPublicKey(PRIVATE);

export const SHED = { name: "shed", address: "C0:00:00:00:00:01", secret: "11".repeat(16), id: 0x123456, keyId: 0 };
export const PORCH = { name: "porch", address: M, bindKey: K };
const PORCH_DIGEST = sha256(Buffer.concat([Buffer.from("sensorseal state"), Buffer.from(K, "hex")]));
export const PORCH_STATE = `advert ${M} ${PORCH_DIGEST.slice(0, 16)}`;

export const keyringText = (devices) => JSON.stringify({ format: "sensorseal-keyring", version: 1, devices });
export const stateText = (seen) =>
  JSON.stringify({ format: "sensorseal-state", version: 1, seen, held: [], released: 0 }) + "\n";

// Both directions of docs/formats.md, in WebCrypto, which the product does not use.
const { subtle } = crypto.webcrypto;
const LABEL = "sensorseal-handover 1";
const RSA = { name: "RSA-OAEP", hash: "SHA-256", label: Buffer.from(LABEL) };
const SPKI = PUBLIC.export({ format: "der", type: "spki" });
const gcm = (iv) => ({ name: "AES-GCM", iv, additionalData: Buffer.from(`${LABEL} ${sha256(SPKI)}`) });
const aesKey = (raw) => subtle.importKey("raw", raw, "AES-GCM", false, ["encrypt", "decrypt"]);

export async function wrap(content) {
  const [key, nonce] = [crypto.randomBytes(32), crypto.randomBytes(12)];
  const wrappedKey = await subtle.encrypt(RSA, await subtle.importKey("spki", SPKI, RSA, false, ["encrypt"]), key);
  const plain = Buffer.from(typeof content === "string" ? content : JSON.stringify(content));
  const sealed = await subtle.encrypt(gcm(nonce), await aesKey(key), plain);
  const fields = Object.entries({ wrappedKey, nonce, sealed }).map(([k, v]) => [k, Buffer.from(v).toString("base64")]);
  const file = { format: "sensorseal-handover", version: 1, recipient: sha256(SPKI), ...Object.fromEntries(fields) };
  return JSON.stringify(file, null, 2) + "\n";
}

export async function unwrap(text) {
  const field = (name) => Buffer.from(JSON.parse(text)[name], "base64");
  const rsa = await subtle.importKey("pkcs8", PRIVATE.export({ format: "der", type: "pkcs8" }), RSA, false, [
    "decrypt",
  ]);
  const key = await aesKey(await subtle.decrypt(RSA, rsa, field("wrappedKey")));
  return JSON.parse(Buffer.from(await subtle.decrypt(gcm(field("nonce")), key, field("sealed"))).toString());
}
