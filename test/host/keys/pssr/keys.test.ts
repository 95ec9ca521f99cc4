import { createPrivateKey, createSecretKey, generateKeyPairSync } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { recoverMessage, signRecoverable } from "../../../../host/keys/pssr/signature.js";
import { bytes, hex } from "../../../support/bytes.js";
import { rounds } from "../../../support/needs.js";
import { keyOf, NOTHING, pair, pem } from "./support.js";

const MESSAGE = bytes("c0ffee");
const { privateKey, publicKey, numbers } = pair(768);
const SIGNATURE = signRecoverable(privateKey, MESSAGE, "sha256");
const signWith = (key) => signRecoverable(key, MESSAGE, "sha256");
const recoverWith = (key) => recoverMessage(key, SIGNATURE, "sha256");

const encrypted = (type) => privateKey.export({ type, format: "pem", cipher: "aes-128-cbc", passphrase: "open" });
const der = privateKey.export({ type: "pkcs8", format: "der" });
const curve = generateKeyPairSync("ed25519");
const pssOnly = generateKeyPairSync("rsa-pss", { modulusLength: 512 });

/** An error with no cause, no other field, and nothing as long as a piece of a key in base64, hex or decimal. */
function expectDiscreet(error) {
  expect(Object.getOwnPropertyNames(error).sort()).toEqual(["message", "stack"]);
  expect(inspect(error.message)).not.toMatch(/[\w+/]{17}/);
}

function errorOf(call) {
  try {
    call();
  } catch (error) {
    expectDiscreet(error);
    return error.message;
  }
}

test.for([
  ["text", (text) => text],
  ["bytes", (text) => new TextEncoder().encode(text)],
  ["text from Windows", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["indented text under a title", (text) => `The server's key\n\n${text.replace(/^/gm, "    ")}`],
])("PKCS#1, PKCS#8 and SPKI are read as %s", ([, saved]) => {
  for (const type of ["pkcs1", undefined]) {
    const signature = signWith(saved(pem(privateKey, type)));
    expect(recoverMessage(saved(pem(publicKey, type)), signature, "sha256")).toEqual(MESSAGE);
  }
});

test("an encrypted key works in the way that its error says", () => {
  const key = createPrivateKey({ key: encrypted("pkcs8"), passphrase: "open" });
  expect(recoverMessage(publicKey, signWith(key), "sha256")).toEqual(MESSAGE);
});

test.for([
  ["a public key", pem(publicKey), "is a public key; give the private one"],
  ["a public key in PKCS#1", pem(publicKey, "pkcs1"), "is a public key; give the private one"],
  ["a public KeyObject", publicKey, "is a public key; give the private one"],
  ["an AES key", createSecretKey(Buffer.alloc(16)), "is a secret key; give the private one"],
  ["encrypted PKCS#8", encrypted("pkcs8"), "is encrypted; give createPrivateKey({ key, passphrase })"],
  ["encrypted PKCS#1", encrypted("pkcs1"), "is encrypted; give createPrivateKey({ key, passphrase })"],
  ["DER", der, 'Convert DER with "openssl pkey -inform DER"'],
  ["hex", hex(der), 'hex after "xxd -r -p"'],
  ["a file's name", "private.pem", "give a PEM file's contents"],
  ["nothing", undefined, "a key is PEM, as text or bytes, or a KeyObject"],
  ["a JWK", privateKey.export({ format: "jwk" }), "a key is PEM, as text or bytes, or a KeyObject"],
  ["a key with a line lost", pem(privateKey).replace(/\n.*/, ""), "is damaged, or its PEM holds no private key"],
  ["a key whose halves differ", keyOf({ ...numbers, e: 19n }), "is damaged"],
  ["Ed25519", pem(curve.privateKey), "type is ed25519, not plain RSA"],
  ["a key for PSS alone", pem(pssOnly.privateKey), "type is rsa-pss, not plain RSA"],
  ["a short key", pair(521).privateKey, "has 521 bits, and PSSR with sha256 needs at least 522"],
  ["too much text", pem(privateKey).padEnd(65537), "over the limit of 65536 bytes"],
])("signing refuses %s", ([, key, cause]) => {
  expect(errorOf(() => signWith(key))).toContain(cause);
});

test.for([
  ["a private key", pem(privateKey), "is a private key; give the public one"],
  ["a private key in PKCS#1", pem(privateKey, "pkcs1"), "is a private key; give the public one"],
  ["an encrypted private key", encrypted("pkcs8"), "is a private key; give the public one"],
  ["a private KeyObject", privateKey, "is a private key; give the public one"],
  ["DER", publicKey.export({ type: "spki", format: "der" }), 'Convert DER with "openssl pkey -pubin -inform DER"'],
  ["OpenSSH's format", "ssh-rsa AAAAB3NzaC1yc2EAAAADAQAB", "is in OpenSSH's own format"],
  ["a key with a line lost", pem(publicKey).replace(/\n.*/, ""), "is damaged, or its PEM holds no public key"],
  ["Ed25519", pem(curve.publicKey), "type is ed25519, not plain RSA"],
  ["a short key", pair(521).publicKey, "has 521 bits, and PSSR with sha256 needs at least 522"],
  ["a long key", keyOf({ n: 2n ** 16384n + 1n, e: 17n }), "has 16385 bits, over the limit of 16384"],
  ["an exponent of 1", keyOf({ n: numbers.n, e: 1n }), "public exponent is 1 or even"],
  ["an even exponent", keyOf({ n: numbers.n, e: 16n }), "public exponent is 1 or even"],
  ["an even modulus", keyOf({ n: numbers.n + 1n, e: 17n }), "is damaged"],
])("recovery refuses %s", ([, key, cause]) => {
  expect(errorOf(() => recoverWith(key))).toContain(cause);
});

test.for([
  [330, "sha1"],
  [522, "sha256"],
])("the shortest key, of %i bits for %s, carries an empty message", ([bits, hash]) => {
  const signature = signRecoverable(pair(bits).privateKey, NOTHING, hash);
  expect(recoverMessage(pair(bits).publicKey, signature, hash)).toEqual(NOTHING);
});

test("a key in another argument's place is not quoted", () => {
  const text = pem(privateKey);
  expect(errorOf(() => signRecoverable(text, MESSAGE, text))).toContain("the hash is");
  expect(errorOf(() => signRecoverable(text, text, "sha1"))).toContain("expected a Uint8Array");
  expect(errorOf(() => signRecoverable(MESSAGE, text, "sha1"))).toContain("the key is not PEM");
});

test("a private key with any character changed is refused, or still signs for its own public half", () => {
  const text = pem(privateKey);
  const property = fc.property(fc.nat(text.length - 1), fc.constantFrom(..."Ab3/-= \n"), (at, character) => {
    const changed = text.slice(0, at) + character + text.slice(at + 1);
    let signature;
    const error = errorOf(() => (signature = signWith(changed)));
    if (error) expect(error).toMatch(/^the key/);
    else expect(recoverMessage(publicKey, signature, "sha256")).toEqual(MESSAGE);
  });
  fc.assert(property, { numRuns: rounds(20, 1000) });
});
