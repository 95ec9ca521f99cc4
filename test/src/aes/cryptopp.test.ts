// Our modes, in the library and as `sensorseal encrypt` has them, against the real Crypto++.
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MODES } from "../../../host/crypt/modes.js";
import * as ours from "../../../src/aes/index.js";
import { chunked } from "../../host/crypt/support.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { CRYPTOPP, cryptoppDriver } from "../../support/cryptopp.js";
import { describeWith } from "../../support/needs.js";
import { counting, nodeGcm, nonceForCounter } from "./oracle.js";

const driver = cryptoppDriver(new URL("cryptopp.cpp", import.meta.url));
const NOTHING = new Uint8Array(0);

const cryptopp = (mode, direction, cases) =>
  driver(cases.map(({ key, iv, data, option = "", aad = NOTHING }) => [mode, direction, key, iv, data, option, aad]));

const range = (from, to, step = 1) => Array.from({ length: (to - from) / step + 1 }, (_, at) => from + at * step);
const ANY_LENGTH = [...range(0, 66), 255, 256, 257, 4200];
const WHOLE_BLOCKS = [...range(0, 320, 16), 4208];
const filled = (data) => Buffer.concat([data], 16);

/** A way of ours to encrypt and decrypt a case, from two functions of a cipher and the case. */
const library = (encrypt, decrypt = encrypt) =>
  [ours.aes, ours.fastAes].map((expand) => ({
    encrypt: (given) => encrypt(expand(given.key), given),
    decrypt: (given) => decrypt(expand(given.key), given),
  }));

const withIv = (...calls) =>
  library(
    ...calls.map(
      (call) =>
        (cipher, { iv, data }) =>
          call(cipher, iv, data),
    ),
  );

const withTag = (...calls) =>
  library(
    ...calls.map(
      (call) =>
        (cipher, { iv, data, option, aad }) =>
          call(cipher, iv, data, option, aad),
    ),
  );

function inPieces(stream, data) {
  const cut = Math.floor(data.length / 3);
  return Buffer.concat([stream.update(data.subarray(0, cut)), stream.update(data.subarray(cut))]);
}

const streamed = (...creators) =>
  library(
    ...creators.map(
      (create) =>
        (cipher, { iv, data }) =>
          inPieces(create(cipher, iv), data),
    ),
  );

function command(name, padding = false) {
  const run =
    (transform) =>
    ({ key, iv, data, option, aad = NOTHING }) =>
      buffer(transform(chunked(data), { key, iv, aad, padding, tagLength: option }));
  return { encrypt: run(MODES[name].encrypt), decrypt: run(MODES[name].decrypt) };
}

/** Both sides write the same bytes, and each reads them back. */
async function expectSame(mode, cases, ...ways) {
  const theirs = cryptopp(mode, "encrypt", cases).flat();
  const messages = cases.map(({ data }) => hex(data));
  const all = async (list, call) => (await Promise.all(list.map(call))).map(hex);
  const sealed = cases.map((given, at) => ({ ...given, data: bytes(theirs[at]) }));
  for (const { encrypt, decrypt } of ways.flat()) {
    expect(await all(cases, encrypt)).toEqual(theirs);
    expect(await all(sealed, decrypt)).toEqual(messages);
  }
  expect(cryptopp(mode, "decrypt", sealed).flat()).toEqual(messages);
  return sealed;
}

describeWith(CRYPTOPP).each([16, 24, 32])("against Crypto++, with keys of %i bytes", (keyLength) => {
  /** A random case of each length. The fields are constants or arbitraries. */
  function draw(lengths, fields = {}) {
    const shape = Object.entries({ key: anyBytes(keyLength), iv: anyBytes(16), ...fields });
    const arbitraries = shape.map(([name, value]) => [
      name,
      value instanceof fc.Arbitrary ? value : fc.constant(value),
    ]);
    const cases = lengths.map((length) => fc.record({ ...Object.fromEntries(arbitraries), data: anyBytes(length) }));
    return fc.sample(fc.noBias(fc.tuple(...cases)), 1)[0];
  }

  test("the block cipher, and ECB_Mode with and without padding", async () => {
    const plain = library(
      (cipher, { data }) => ours.ecbEncrypt(cipher, data),
      (cipher, { data }) => ours.ecbDecrypt(cipher, data),
    );
    const padded = library(
      (cipher, { data }) => ours.ecbEncrypt(cipher, ours.pad(data)),
      (cipher, { data }) => ours.unpad(ours.ecbDecrypt(cipher, data)),
    );
    await expectSame("block", draw(Array(100).fill(16)), plain);
    await expectSame("ecb", draw(WHOLE_BLOCKS, { iv: NOTHING, option: "none" }), plain, command("ecb"));
    await expectSame("ecb", draw(ANY_LENGTH, { iv: NOTHING }), padded, command("ecb", true));
  });

  test("CBC_Mode, with and without padding", async () => {
    const plain = [withIv(ours.cbcEncrypt, ours.cbcDecrypt), streamed(ours.createCbcEncrypt, ours.createCbcDecrypt)];
    const padded = library(
      (cipher, { iv, data }) => ours.cbcEncrypt(cipher, iv, ours.pad(data)),
      (cipher, { iv, data }) => ours.unpad(ours.cbcDecrypt(cipher, iv, data)),
    );
    await expectSame("cbc", draw(WHOLE_BLOCKS, { option: "none" }), ...plain, command("cbc"));
    await expectSame("cbc", draw(ANY_LENGTH), padded, command("cbc", true));
  });

  test("both take and refuse the same endings as padding", () => {
    const [{ key, iv }] = draw([0]);
    const cipher = ours.aes(key);
    const endings = range(0, 17).flatMap((count) =>
      range(0, 17).map((run) => Buffer.alloc(32, 99).fill(count, 32 - run)),
    );
    const cases = endings.map((ending) => ({ key, iv, data: ours.cbcEncrypt(cipher, iv, ending) }));
    for (const [at, theirs] of cryptopp("cbc", "decrypt", cases).entries()) {
      if (theirs instanceof Error) expect(() => ours.unpad(endings[at])).toThrow(/^padding/);
      else expect([hex(ours.unpad(endings[at]))]).toEqual(theirs);
    }
  });

  test("ZEROS_PADDING is --padding zero, but Crypto++ leaves the zeros on", async () => {
    const { encrypt, decrypt } = command("cbc", "zero");
    const cases = draw(ANY_LENGTH, { option: "zero" }).map((given) => ({
      ...given,
      data: given.data.map((b) => b || 1),
    }));
    const theirs = cryptopp("cbc", "encrypt", cases);
    const sealed = cases.map((given, at) => ({ ...given, data: bytes(theirs[at][0]) }));
    for (const [at, [opened]] of cryptopp("cbc", "decrypt", sealed).entries()) {
      expect([hex(await encrypt(cases[at]))]).toEqual(theirs[at]);
      expect(hex(await decrypt(sealed[at]))).toBe(hex(cases[at].data));
      expect(opened).toBe(hex(cases[at].data).padEnd(theirs[at][0].length, "0"));
    }
  });

  test("CBC_CTS_Mode, above one block", async () => {
    const cases = draw(ANY_LENGTH.filter((length) => length > 16));
    await expectSame("cts", cases, withIv(ours.cbcCtsEncrypt, ours.cbcCtsDecrypt), command("cbc-cs3"));
  });

  test("up to one block, CBC_CTS_Mode wants to steal from the IV, which plain CBC can follow", () => {
    const cases = draw(range(1, 16));
    for (const refusal of cryptopp("cts", "encrypt", cases)) expect(refusal.message).toContain("too short");
    const stealing = cases.map((given) => ({ ...given, option: "steal" }));
    const sealed = cryptopp("cts", "encrypt", stealing).map(([ciphertext, stolenIv], at) => {
      const { key, iv, data } = cases[at];
      const cipher = ours.aes(key);
      expect(ciphertext).toBe(hex(iv.subarray(0, data.length)));
      expect(stolenIv).toBe(hex(ours.cbcEncrypt(cipher, iv, filled(data))));
      const opened = ours.cbcDecrypt(cipher, filled(bytes(ciphertext)), bytes(stolenIv));
      expect(opened.subarray(0, data.length)).toEqual(data);
      // The addendum to SP 800-38A starts at one block, which it encrypts as CBC does.
      if (data.length < 16) expect(() => ours.cbcCtsEncrypt(cipher, iv, data)).toThrow("at least 16 bytes");
      else expect(hex(ours.cbcCtsEncrypt(cipher, iv, data))).toBe(stolenIv);
      return { key, iv: bytes(stolenIv), data: bytes(ciphertext) };
    });
    expect(cryptopp("cts", "decrypt", sealed).flat()).toEqual(cases.map(({ data }) => hex(data)));
  });

  test("CTR_Mode, with a carry out of each byte of the counter, and out of the last", async () => {
    const carries = draw(Array(16).fill(70)).map((given, at) => ({
      ...given,
      iv: given.iv.fill(255, at).fill(254, 15),
    }));
    await expectSame(
      "ctr",
      [...draw(ANY_LENGTH), ...carries],
      withIv(ours.ctr),
      streamed(ours.createCtr),
      command("ctr"),
    );
  });

  test("CTR_Mode's Seek", async () => {
    const option = fc.oneof(fc.nat(100), fc.integer({ min: 0, max: 2 ** 52 }));
    const iv = fc.oneof(anyBytes(16), fc.constant(new Uint8Array(16).fill(255)));
    const seeking = library((cipher, { iv, data, option }) => {
      const stream = ours.createCtr(cipher, iv);
      stream.seek(option);
      return stream.update(data);
    });
    await expectSame("ctr", draw(ANY_LENGTH, { iv, option }), seeking);
  });

  test("CFB_Mode, with a FeedbackSize of 16, its default, and of 1", async () => {
    await expectSame("cfb", draw(ANY_LENGTH), withIv(ours.cfbEncrypt, ours.cfbDecrypt), command("cfb"));
    await expectSame("cfb", draw(ANY_LENGTH, { option: 1 }), command("cfb8"));
  });

  test("OFB_Mode", async () => {
    await expectSame("ofb", draw(ANY_LENGTH), withIv(ours.ofb), command("ofb"));
  });

  const aad = fc.oneof(fc.constant(NOTHING), anyBytes(1, 70));

  test.for([
    ["ccm", anyBytes(7, 13), ours.ccmSeal, ours.ccmOpen],
    ["gcm", fc.oneof(anyBytes(12), anyBytes(1, 70)), ours.gcmSeal, ours.gcmOpen],
  ])("%s at every tag length, where both refuse a changed bit", async ([mode, iv, seal, open]) => {
    const cases = MODES[mode].tagLengths.flatMap((option) => draw(range(0, 34).concat(300), { iv, aad, option }));
    const sealed = await expectSame(mode, cases, withTag(seal, open), command(mode));
    sealed.forEach(({ data }, at) => (data[(at * 7) % data.length] ^= 1 << (at & 7)));
    for (const refusal of cryptopp(mode, "decrypt", sealed)) expect(refusal.message).toContain("not valid");
    for (const { key, iv, data, option, aad } of sealed) {
      expect(() => open(ours.aes(key), iv, data, option, aad)).toThrow(/^auth/);
    }
  });

  test("CCM where the associated data's length takes more bytes, and at a 13-byte nonce's longest message", async () => {
    const [given] = draw([5], { iv: anyBytes(13), option: 8 });
    const cases = [0xfeff, 0xff00, 0x10000].map((length) => ({ ...given, aad: counting(length) }));
    await expectSame("ccm", [...cases, { ...given, data: counting(0xffff) }], withTag(ours.ccmSeal, ours.ccmOpen));
  });

  /** A case whose first counter block, J0, ends in these 32 bits. */
  function startingAt(ending) {
    const [given] = draw([70], { option: 16 });
    return { ...given, iv: nonceForCounter(given.key, hex(given.iv).slice(8) + ending) };
  }

  test("GCM where its 32-bit counter wraps", async () => {
    const cases = ["fffffffc", "fffffffd", "fffffffe"].map(startingAt);
    await expectSame("gcm", cases, withTag(ours.gcmSeal, ours.gcmOpen), command("gcm"));
  });

  // Crypto++ 8.7 takes that one step with Seek, which carries into the other 96 bits. A 12-byte nonce never gets there.
  test("where GCM wraps at its very first step, we keep to SP 800-38D and node:crypto", () => {
    const { key, iv, data } = startingAt("ffffffff");
    expect(hex(ours.gcmSeal(ours.aes(key), iv, data, 16))).toBe(nodeGcm(key, iv, data, 16));
  });

  test("CMAC", async () => {
    const cases = draw(ANY_LENGTH, { option: 16 });
    const theirs = cryptopp("cmac", "encrypt", cases).flat();
    for (const { encrypt } of [...library((cipher, { data }) => ours.cmac(cipher, data)), command("cmac")]) {
      expect((await Promise.all(cases.map(encrypt))).map(hex)).toEqual(theirs);
    }
  });
});
