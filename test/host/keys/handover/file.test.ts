import fc from "fast-check";
import { generateKeyPairSync } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { checkRsaKey, envelopeText, sealEnvelope } from "../../../../host/keys/handover/envelope.js";
import { checkedParcel } from "../../../../host/keys/handover/parcel.js";
import { openParcel, readImport } from "../../../../host/keys/handover/read.js";
import { readPrivatePem, readPublicPem } from "../../../../host/keys/pem.js";
import { scratch } from "../../../support/scratch.js";
import { PORCH, PORCH_STATE, PRIVATE, PUBLIC, SHED, testKey, unwrap, wrap } from "./support.js";

const FROZEN = readFileSync(new URL("../../../fixtures/handover-v1.json", import.meta.url), "utf8");
const CONTENT = {
  devices: [{ ...SHED, usedBy: "board-1" }, PORCH],
  seen: { "link 123456": { counter: 2000 }, [PORCH_STATE]: { counter: 1122867, tag: "6c7c4519" } },
};

const fileOf = (content) => join(scratch({ file: content }), "file");
const open = (path, key = PRIVATE) => openParcel(readImport(path), key, path);

test("the frozen file of version 1 opens, also as Windows saves it and as mail delivers it", () => {
  expect(open(fileOf("Here it is:\n```json\n" + FROZEN.replace(/.{72}/g, "$&\n ") + "```\nBye"))).toEqual(CONTENT);
  expect(open(fileOf(FROZEN))).toEqual(CONTENT);
  expect(open(fileOf(Buffer.from("\ufeff" + FROZEN.replaceAll("\n", "\r\n"), "utf16le")))).toEqual(CONTENT);
});

test("WebCrypto opens what we wrap, and no two files share a key or a nonce", async () => {
  const [first, second] = [0, 1].map(() => sealEnvelope(JSON.stringify(CONTENT), PUBLIC));
  expect(await unwrap(envelopeText(first))).toEqual(CONTENT);
  expect(first.nonce).not.toEqual(second.nonce);
  await expect(unwrap(envelopeText({ ...first, wrappedKey: second.wrappedKey }))).rejects.toThrow();
});

test("a wrong key, a changed file and a newer version are each refused by name", () => {
  expect(() => open(fileOf(FROZEN), testKey("another"))).toThrow(/^wrong key: .* is for the key [\da-f]{16}/);
  for (const field of ["recipient", "wrappedKey", "nonce", "sealed"]) {
    const file = JSON.parse(FROZEN);
    file[field] = file[field].replace(/(?<=^.{5})./, (digit) => (digit === "0" ? "1" : "0"));
    expect(() => open(fileOf(JSON.stringify(file)))).toThrow(/has been changed or damaged: it fails its auth/);
  }
  expect(() => open(fileOf(FROZEN.replace("{", '{"note":1,')))).toThrow(/a field has been added/);
  expect(() => open(fileOf(FROZEN.slice(0, 500)))).toThrow(/not whole JSON/);
  expect(() => open(fileOf(FROZEN.replace('"version": 1', '"version": 2')))).toThrow(/version 2.*upgrade/);
  expect(() => open(fileOf(FROZEN.replace('"version": 1', '"version": "1"')))).toThrow(/version number is missing/);
  expect(() => open(fileOf(FROZEN + FROZEN))).toThrow(/not whole JSON/);
  expect(() => open(fileOf("name,key\n"))).toThrow(/neither a hand-over file nor a keyring/);
});

test("no change to a character passes, and each error names the file", () => {
  const path = fileOf("");
  const compact = JSON.stringify(JSON.parse(FROZEN));
  const anyCharacter = fc.constantFrom("", ...'A0az+/=-_"\\é');
  fc.assert(
    fc.property(fc.nat(compact.length - 1), anyCharacter, (at, character) => {
      fc.pre(compact[at] !== character);
      writeFileSync(path, compact.slice(0, at) + character + compact.slice(at + 1));
      expect(() => open(path)).toThrow(path);
    }),
    { numRuns: 300 },
  );
});

test.for([
  [`{"devices":[{"secret":"${SHED.secret}"`, /not JSON$/],
  [null, /no list of devices/],
  [{ devices: [{ ...SHED, secret: "11" }], seen: {} }, /device 1: one of its keys is not 32 hex digits/],
  [{ devices: [PORCH, { ...SHED, usedBy: null }], seen: {} }, /device 2: a field is not text/],
  [{ devices: [{ ...PORCH, id: 5 }], seen: {} }, /a link's fields/],
  [{ devices: [SHED], seen: { "link 123456": { counter: 2 ** 32 } } }, /a counter is not valid/],
])("authentic but wrong content is refused (%#)", async ([content, cause]) => {
  const path = fileOf(await wrap(content));
  expect(() => open(path)).toThrow(cause);
});

test("any content is either taken or refused in our own words", () => {
  const entry = fc.tuple(
    fc.constantFrom(SHED, PORCH),
    fc.constantFrom(...Object.keys(SHED), "bindKey"),
    fc.jsonValue(),
  );
  const devices = fc.array(entry.map(([device, field, value]) => ({ ...device, [field]: value })));
  const seen = fc.oneof(fc.constant({}), fc.jsonValue());
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), fc.record({ devices, seen })), (content) => {
      let parcel;
      try {
        parcel = checkedParcel(content, "file");
      } catch (error) {
        return void expect(error.message).toMatch(/^file cannot be imported: /);
      }
      expect(parcel.devices).toEqual(content.devices);
    }),
    { numRuns: 300 },
  );
});

test("a file cannot bring counters for devices that it does not hold, or unknown fields", () => {
  const parcel = checkedParcel({ devices: [{ ...PORCH, extra: 1 }], seen: CONTENT.seen }, "file");
  expect(parcel).toEqual({ devices: [PORCH], seen: { [PORCH_STATE]: CONTENT.seen[PORCH_STATE] } });
});

test.for(["pkcs8", "pkcs1"])("a %s key opens with its passphrase alone, however it is laid out", async (type) => {
  const pem = PRIVATE.export({ format: "pem", type, cipher: "aes-256-cbc", passphrase: "sésame" });
  for (const text of [pem, "\ufeffMy key\r\n" + pem.replaceAll("\n", " \r\n\r\n  ")]) {
    expect((await readPrivatePem(fileOf(text), async () => "sésame")).equals(PRIVATE)).toBe(true);
  }
  await expect(readPrivatePem(fileOf(pem), async () => "other")).rejects.toThrow(/the passphrase does not open/);
});

test("keys of the wrong kind are refused by name", () => {
  expect(() => checkRsaKey(generateKeyPairSync("ed25519").publicKey, "k")).toThrow(/type ed25519/);
  expect(() => checkRsaKey(generateKeyPairSync("rsa", { modulusLength: 1024 }).publicKey, "k")).toThrow(/1024 bits/);
  expect(() => readPublicPem(fileOf(PRIVATE.export({ format: "pem", type: "pkcs8" })))).toThrow(/is a private key/);
  expect(() => readPublicPem(fileOf("ssh-rsa AAAAB3Nz"))).toThrow(/OpenSSH/);
});
