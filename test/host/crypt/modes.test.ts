import fc from "fast-check";
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { nobleCmac, nodeCs3, nodeGcm } from "../../src/aes/oracle.js";
import { anyBytes, anyKey, bytes, hex } from "../../support/bytes.js";
import { ccmCases, VECTORS } from "../../support/vectors.js";
import { anyCuts, outcome, runMode, sample } from "./support.js";
import { describeWith, OPENSSL, testWith } from "../../support/needs.js";

async function expectBothWays(mode, data, expected, settings, cuts) {
  expect(outcome(await runMode(mode, "encrypt", data, settings, cuts))).toBe(expected);
  expect(outcome(await runMode(mode, "decrypt", bytes(expected), settings, cuts))).toBe(hex(data));
}

describeWith(OPENSSL)("byte for byte with openssl enc", () => {
  const openssl = (name, { key, iv }, input, ...more) =>
    hex(
      execFileSync(
        "openssl",
        ["enc", `-aes-${key.length * 8}-${name}`, "-K", hex(key), ...(iv.length ? ["-iv", hex(iv)] : []), ...more],
        { input },
      ),
    );

  test.for(["cbc", "ctr", "cfb", "ofb", "ecb"])("%s", async (mode) => {
    for (const [keyLength, length] of [
      [16, 0],
      [24, 15],
      [32, 16],
      [16, 70_001],
    ]) {
      // This counter carries through all 128 bits.
      const settings = { key: sample(keyLength), iv: Buffer.alloc(mode === "ecb" ? 0 : 16, 0xff) };
      await expectBothWays(mode, sample(length), openssl(mode, settings, sample(length)), settings, [7, 5000]);
    }
  });

  test("cbc with no padding", async () => {
    const settings = { key: sample(16), iv: sample(16), padding: false };
    await expectBothWays("cbc", sample(112), openssl("cbc", settings, sample(112), "-nopad"), settings);
  });

  test("cbc-cs1", async () => {
    const settings = { key: sample(32), iv: sample(16) };
    for (const data of [16, 17, 31, 32, 33, 48, 1001].map(sample)) {
      await expectBothWays("cbc-cs1", data, openssl("cbc-cts", settings, data), settings, [5]);
    }
  });
});

/** Short data in small pieces, or data that ends near where the readers' own parts do. */
const anyStream = (shortest) =>
  fc.oneof(
    { weight: 6, arbitrary: fc.tuple(anyBytes(shortest, 100), anyCuts()) },
    fc.tuple(fc.integer({ min: 65530, max: 65610 }).map(sample), anyCuts(5000, 70_000)),
  );

test("cbc-cs3 follows its definition", async () => {
  await fc.assert(
    fc.asyncProperty(anyKey, anyBytes(16), anyStream(16), (key, iv, [data, cuts]) =>
      expectBothWays("cbc-cs3", data, nodeCs3(key, iv, data), { key, iv }, cuts),
    ),
  );
});

test("gcm agrees with one call to node:crypto, with its tag attached or apart", async () => {
  const anySettings = fc.record({
    key: anyKey,
    iv: anyBytes(1, 128),
    aad: anyBytes(0, 20),
    tagLength: fc.constantFrom(4, 12, 16),
  });
  await fc.assert(
    fc.asyncProperty(anySettings, anyStream(0), async (settings, [data, cuts]) => {
      const sealed = bytes(nodeGcm(settings.key, settings.iv, data, settings.tagLength, settings.aad));
      await expectBothWays("gcm", data, hex(sealed), settings, cuts);
      const tag = sealed.subarray(data.length);
      expect(outcome(await runMode("gcm", "decrypt", sealed.subarray(0, data.length), { ...settings, tag }))).toBe(
        hex(data),
      );
      tag[0] ^= 1;
      expect((await runMode("gcm", "decrypt", sealed, settings)).error).toMatch(/tag does not match/);
    }),
  );
});

test("cmac agrees with noble, and refuses another tag", async () => {
  await fc.assert(
    fc.asyncProperty(anyKey, anyStream(0), fc.constantFrom(8, 16), async (key, [data, cuts], tagLength) => {
      const tag = bytes(nobleCmac(key, data)).subarray(0, tagLength);
      const run = async (direction) => outcome(await runMode("cmac", direction, data, { key, tag, tagLength }, cuts));
      expect([await run("encrypt"), await run("decrypt")]).toEqual([hex(tag), hex(data)]);
      tag[tagLength - 1] ^= 1;
      expect(await run("decrypt")).toMatch(/tag does not match/);
    }),
  );
});

testWith(VECTORS)("ccm passes NIST's cases, the empty and the forged among them", async () => {
  const cases = ["DVPT128", "VPT256"].flatMap((name) => ccmCases(`nist-ccm/ccm${name}.rsp`));
  expect(cases).toHaveLength(490);
  for (const { key, nonce, aad, payload, sealed, tagLength } of cases) {
    const settings = { key: bytes(key), iv: bytes(nonce), aad: bytes(aad), tagLength };
    if (payload !== undefined) await expectBothWays("ccm", bytes(payload), sealed, settings, [3]);
    else expect((await runMode("ccm", "decrypt", bytes(sealed), settings)).error).toMatch(/tag does not match/);
  }
});

test.for([
  ["cbc", "decrypt", 17, {}, /17 bytes are not whole.*cut short/],
  ["cbc", "decrypt", 0, {}, /empty/],
  ["cbc", "decrypt", 32, {}, /PKCS#7/],
  ["cbc", "encrypt", 17, { padding: false }, /leave out --no-padding/],
  ["cbc-cs1", "encrypt", 15, {}, /at least 16 bytes, not 15/],
  ["cbc-cs3", "decrypt", 0, {}, /at least 16 bytes, not 0/],
  ["gcm", "decrypt", 15, {}, /shorter than its 16-byte tag/],
])("%s %s of %i bytes names its fault", async ([mode, direction, length, more, message]) => {
  const { error } = await runMode(mode, direction, sample(length), { key: sample(16), iv: sample(16), ...more });
  expect(error).toMatch(message);
});
