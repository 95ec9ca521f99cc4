import crypto, { hkdfSync } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { syncBuiltinESMExports } from "node:module";
import { expect, test } from "vitest";
import { bindKeyOf, currentKeys, findDevice, freshIdentity, rotated } from "../../../host/keys/device.js";
import { readKeyring, updateKeyring } from "../../../host/keys/keyring.js";
import { keyringText, PORCH, SHED } from "./handover/support.js";
import { bytes, hex, K } from "../../support/bytes.js";
import { scratch } from "../../support/scratch.js";

const ATTIC = { name: "attic", secret: "22".repeat(16), id: 2 ** 24 - 1, keyId: 7 };
const stored = (devices) => join(scratch({ ring: keyringText(devices) }), "ring");

const FAULTS = [
  ...["name", "address", "id", "secret"].map((field) => [{ [field]: SHED[field] }, `"shed" already has that ${field}`]),
  ...[undefined, 5, "", " ", "x".repeat(65), "a\n", "\na"].map((name) => [{ name }, "device 2: a name"]),
  ...["c0:00:00:00:00:01", ` ${SHED.address}`, `${SHED.address}0`].map((address) => [{ address }, "its address"]),
  ...[K + "0", K.slice(1), K.toUpperCase(), [K]].flatMap((key) =>
    ["secret", "nextSecret", "bindKey"].map((field) => [{ [field]: key }, "not 32 hex digits"]),
  ),
  ...[{ secret: undefined }, { bindKey: K }].map((fault) => [fault, "either a secret or a bind key"]),
  ...[-1, 2 ** 24, 1.5, "1", undefined].map((id) => [{ id }, "its id or key id"]),
  ...[-1, 8].map((keyId) => [{ keyId }, "its id or key id"]),
];

test("entries that are not valid, or would share nonces or replay state, are not read", () => {
  for (const [fault, cause] of FAULTS) expect(() => readKeyring(stored([SHED, { ...ATTIC, ...fault }]))).toThrow(cause);
  expect(() => readKeyring(stored([null]))).toThrow("device 1");
  expect(() => readKeyring(stored({}))).toThrow("no list of devices");
  expect(() => readKeyring(join(scratch(), "ring"))).toThrow("there is no keyring");
});

test("a change is stored whole or not at all, and frees the lock", async () => {
  const folder = scratch();
  const path = join(folder, "ring");
  const devices = [SHED, PORCH, ATTIC, { name: "cellar", bindKey: K }];
  expect(await updateKeyring(path, (all) => all.push(...devices))).toBe(4);
  const before = readFileSync(path, "utf8");
  const twin = (all) => all.push({ ...ATTIC, name: "twin", id: 1 });
  await expect(updateKeyring(path, twin)).rejects.toThrow('was not changed: "attic" already has that secret');
  expect([readdirSync(folder), readFileSync(path, "utf8"), readKeyring(path)]).toEqual([["ring"], before, devices]);
});

test("a fresh identity has a random secret, and an id that nobody has", () => {
  const secrets = Array.from({ length: 64 }, () => BigInt(`0x${freshIdentity([]).secret}`));
  expect([secrets.reduce((a, b) => a | b), secrets.reduce((a, b) => a & b)]).toEqual([2n ** 128n - 1n, 0n]);
  const draws = [5, 6, 7];
  const real = crypto.randomInt;
  crypto.randomInt = () => draws.shift();
  syncBuiltinESMExports();
  try {
    expect(freshIdentity([{ id: 6 }, { id: 5 }])).toMatchObject({ id: 7, keyId: 0 });
  } finally {
    crypto.randomInt = real;
    syncBuiltinESMExports();
  }
});

test("a device's keys come from its own secret, and a rotation moves to the next secret and key id", () => {
  const derived = hex(hkdfSync("sha256", bytes(ATTIC.secret), "", "sensorseal 1 bthome", 16));
  expect([hex(bindKeyOf(findDevice([SHED, ATTIC], "attic"))), hex(bindKeyOf(PORCH))]).toEqual([derived, K]);
  expect(() => findDevice([SHED], "attic")).toThrow("no device named");
  expect(() => currentKeys(PORCH)).toThrow("only a bind key");
  expect(rotated({ ...ATTIC, nextSecret: K })).toEqual({ ...ATTIC, secret: K, keyId: 0 });
  expect([rotated({ ...SHED, nextSecret: K }).keyId, rotated(SHED)]).toEqual([1, SHED]);
});
