import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as lib from "../../../src/aes/index.js";
import { anyBytes, anyKey, bytes, hex, K, P } from "../../support/bytes.js";
import { nodeCcm, nodeMode } from "../../support/oracle.js";

const { aes, cbcDecrypt, cbcEncrypt, ccmOpen, ccmSeal, ctr, ecbDecrypt, ecbEncrypt, pad, unpad } = lib;
const anyProfile = fc.constantFrom(aes, lib.fastAes);
const anyBlocks = fc.nat(5).chain((count) => anyBytes(count * 16));
/** IVs that carry a long way are as likely as any other. */
const anyIv = fc.tuple(anyBytes(16), fc.nat(16)).map(([iv, from]) => iv.fill(255, from));
const zeros = (length) => new Uint8Array(length);

/** The same bytes at an odd place in a larger buffer. */
function offset(data, by) {
  const view = new Uint8Array(data.length + by + 3).fill(0xaa).subarray(by, by + data.length);
  view.set(data);
  return view;
}

function pieces(data, cuts) {
  const places = [0, ...cuts.map((cut) => cut % (data.length + 1)).sort((a, b) => a - b), data.length];
  return places.slice(1).map((end, i) => data.subarray(places[i], end));
}

describe("agreement with node:crypto", () => {
  test.for([
    ["ecb", (c, iv, ...rest) => ecbEncrypt(c, ...rest), (c, iv, ...rest) => ecbDecrypt(c, ...rest), anyBlocks],
    ["cbc", cbcEncrypt, cbcDecrypt, anyBlocks],
    ["ctr", ctr, ctr, anyBytes(0, 80)],
  ])("%s, at any offset, in place or overlapping", ([mode, encrypt, decrypt, anyData]) => {
    fc.assert(
      fc.property(anyProfile, anyKey, anyIv, anyData, fc.nat(7), (expand, key, iv, data, by) => {
        const expected = nodeMode(mode, key, mode === "ecb" ? null : iv, data);
        const [ownKey, ownIv, input] = [key, iv, data].map((value) => offset(value, by));
        const cipher = expand(ownKey);
        expect(hex(encrypt(cipher, ownIv, input))).toBe(expected);
        expect([ownKey, ownIv, input].map(hex)).toEqual([key, iv, data].map(hex));
        expect(encrypt(cipher, ownIv, input, input)).toBe(input);
        expect(hex(input)).toBe(expected);
        const shifted = new Uint8Array(input.buffer, by + 1, data.length);
        expect(hex(decrypt(cipher, ownIv, input, shifted))).toBe(hex(data));
      }),
    );
  });

  test("CCM, with every nonce and tag length; any changed bit is refused", () => {
    for (let nonceLength = 7; nonceLength <= 13; nonceLength++) {
      for (let tag = 4; tag <= 16; tag += 2) {
        const inputs = [anyProfile, anyKey, anyBytes(nonceLength), anyBytes(0, 50), anyBytes(0, 40), fc.nat()];
        fc.assert(
          fc.property(...inputs, (expand, key, nonce, data, aad, bit) => {
            const cipher = expand(key);
            const sealed = ccmSeal(cipher, offset(nonce, 1), offset(data, 3), tag, offset(aad, 5));
            expect(hex(sealed)).toBe(nodeCcm(key, nonce, data, tag, aad));
            expect(hex(ccmOpen(cipher, nonce, offset(sealed, 1), tag, aad))).toBe(hex(data));
            sealed[(bit >> 3) % sealed.length] ^= 1 << (bit & 7);
            expect(() => ccmOpen(cipher, nonce, sealed, tag, aad)).toThrow(/^auth/);
          }),
          { numRuns: 8 },
        );
      }
    }
  });

  test.for([0xfeff, 0xff00, 0x10000])("CCM with %i bytes of associated data, and the longest message", (length) => {
    const [key, nonce, aad, data] = [bytes(K), zeros(13), zeros(length).fill(7), zeros(65535).fill(9)];
    expect(hex(ccmSeal(aes(key), nonce, data, 14, aad))).toBe(nodeCcm(key, nonce, data, 14, aad));
  });

  test("PKCS#7", () => {
    fc.assert(
      fc.property(anyKey, anyBytes(0, 50), (key, data) => {
        expect(hex(cbcEncrypt(aes(key), zeros(16), pad(data)))).toBe(nodeMode("cbc", key, zeros(16), data, true));
        expect(hex(unpad(offset(pad(data), 3)))).toBe(hex(data));
      }),
    );
  });
});

describe("streams", () => {
  const anyCuts = fc.array(fc.nat(), { maxLength: 6 });

  test("CBC in any pieces equals one call, and again after setIv", () => {
    fc.assert(
      fc.property(anyKey, anyIv, anyBlocks, anyCuts, (key, iv, data, cuts) => {
        const sealed = bytes(nodeMode("cbc", key, iv, data));
        for (const [create, input, expected] of [
          [lib.createCbcEncrypt, data, sealed],
          [lib.createCbcDecrypt, sealed, data],
        ]) {
          const stream = create(aes(key), zeros(16));
          stream.update(zeros(21));
          expect(stream.end).toThrow(/^unpadded/);
          stream.setIv(iv);
          expect(
            pieces(input, cuts)
              .map((piece) => hex(stream.update(piece)))
              .join(""),
          ).toBe(hex(expected));
          stream.end();
        }
      }),
    );
  });

  test("CTR in any pieces equals one call, even with the cipher in other use, and seeks", () => {
    fc.assert(
      fc.property(anyKey, anyIv, anyBytes(0, 90), anyCuts, fc.nat(90), (key, iv, data, cuts, to) => {
        const expected = nodeMode("ctr", key, iv, data);
        const cipher = aes(key);
        const stream = lib.createCtr(cipher, zeros(16));
        stream.update(zeros(5));
        stream.setIv(iv);
        const parts = pieces(data, cuts).map((piece) => (ctr(cipher, iv, zeros(1)), hex(stream.update(piece))));
        expect(parts.join("")).toBe(expected);
        stream.seek(to);
        expect(hex(stream.update(data.subarray(to)))).toBe(expected.slice(to * 2));
      }),
    );
  });

  test("CTR seeks past 2^32 blocks", () => {
    const stream = lib.createCtr(aes(bytes(K)), bytes("ff".repeat(16)));
    stream.seek(2 ** 44 + 16);
    expect(hex(stream.update(zeros(20)))).toBe(
      nodeMode("ctr", bytes(K), bytes("00".repeat(10) + "010000000000"), zeros(20)),
    );
  });
});

describe("tables and keys", () => {
  test("the S-box is made once and shared, and its inverse only on decryption", () => {
    lib.dropTables();
    const cipher = aes(zeros(16));
    expect(aes(zeros(32)).tables_).toBe(cipher.tables_);
    ccmOpen(cipher, zeros(13), ccmSeal(cipher, zeros(13), zeros(3), 4), 4);
    expect(cipher.tables_.inverse).toBeUndefined();
    ecbDecrypt(cipher, zeros(16));
    // FIPS 197 section 5.1.1 gives S({53}) = {ed}.
    expect([cipher.tables_.sbox[0x53], cipher.tables_.inverse[0xed]]).toEqual([0xed, 0x53]);
    lib.dropTables();
    expect(aes(zeros(16)).tables_).not.toBe(cipher.tables_);
    const own = lib.createTables();
    expect(aes(zeros(16), own).tables_).toBe(own);
  });

  test.for([aes, lib.fastAes])("a wiped cipher holds nothing and refuses work", (expand) => {
    const cipher = expand(bytes(K));
    ecbDecrypt(cipher, zeros(16));
    lib.wipe(cipher);
    expect(cipher.words_.some(Boolean)).toBe(false);
    expect(() => ctr(cipher, zeros(16), zeros(1))).toThrow(/^wiped/);
    expect(() => cbcDecrypt(cipher, zeros(16), zeros(16))).toThrow(/^wiped/);
  });
});

describe("faults from the field", () => {
  const cipher = aes(bytes(K));

  test("one cipher keeps no state between messages, and pads nothing", () => {
    const nonce = zeros(13).fill(1);
    const sealed = ccmSeal(cipher, nonce, bytes(P), 4);
    expect([1, 2].map(() => hex(ccmOpen(cipher, nonce, sealed, 4)))).toEqual([P, P]);
    expect(hex(nonce)).toBe("01".repeat(13));
    for (const length of [5, 16, 17, 0, 1, 15, 33]) {
      expect(hex(ccmSeal(cipher, nonce, zeros(length), 4))).toBe(nodeCcm(bytes(K), nonce, zeros(length), 4));
      expect(ctr(cipher, zeros(16), zeros(length)).length).toBe(length);
    }
    const counted = bytes("000102030405060708090a0b0c0d0e0f");
    expect(hex(ccmSeal(cipher, bytes("5448e68f80a5d2fc4101000000"), counted, 4))).toBe(
      "0539b23bdca3d6f08f75d67df916ca1c02f0b152",
    );
  });

  test.for([
    ...[0, 8, 15, 17, 20, 40].map((length) => [/^key: .*16, 24 or 32/, () => aes(zeros(length))]),
    ...[K, [1, 2], undefined, new ArrayBuffer(16), new Uint16Array(16)].map((key) => [/^bytes/, () => aes(key)]),
    [/^bytes: .*string/, () => ctr(cipher, zeros(16), "text")],
    [/^bytes/, () => ccmSeal(cipher, zeros(13), zeros(1), 4, "")],
    [/^bytes/, () => pad("text")],
    [/^iv/, () => ctr(cipher, zeros(12), zeros(1))],
    [/^iv/, () => cbcDecrypt(cipher, zeros(17), zeros(16))],
    [/^out/, () => ctr(cipher, zeros(16), zeros(2), zeros(1))],
    [/^unpadded: .*pad\(\)/, () => cbcEncrypt(cipher, zeros(16), zeros(17))],
    [/^unpadded/, () => ecbDecrypt(cipher, zeros(15))],
    ...[6, 14].map((length) => [/^nonce/, () => ccmSeal(cipher, zeros(length), zeros(1), 4)]),
    ...[0, 2, 5, 18, 4.5, "4", NaN, undefined].map((tag) => [/^tag/, () => ccmSeal(cipher, zeros(13), zeros(1), tag)]),
    [/^length/, () => ccmSeal(cipher, zeros(13), zeros(65536), 4)],
    [/^auth/, () => ccmOpen(cipher, zeros(13), zeros(3), 4)],
    ...["", "01", "00".repeat(16), "11".repeat(32), "00".repeat(13) + "020303"].map((data) => [
      /^padding/,
      () => unpad(bytes(data)),
    ]),
    ...[-1, 0.5, NaN].map((to) => [/^position/, () => lib.createCtr(cipher, zeros(16)).seek(to)]),
  ])("bad input %#: %s", ([message, action]) => expect(action).toThrow(message));
});
