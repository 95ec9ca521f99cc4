import fc from "fast-check";
import { describe, expect, test } from "vitest";
import * as library from "../../../src/aes/index.js";
import { anyBytes, anyKey, bytes, hex } from "../../support/bytes.js";
import { nodeMode } from "../../support/oracle.js";
import { counting, nobleCmac, nodeCs3, nodeGcm, nonceForCounter } from "./oracle.js";

const { aes, cbcCtsDecrypt, cbcCtsEncrypt, cfbDecrypt, cfbEncrypt, cmac, gcmOpen, gcmSeal, ofb, wipe } = library;
const key = counting(16);

describe.for([
  ["CFB", cfbEncrypt, cfbDecrypt, (...values) => nodeMode("cfb", ...values), 0],
  ["OFB", ofb, ofb, (...values) => nodeMode("ofb", ...values), 0],
  ["CBC-CS3", cbcCtsEncrypt, cbcCtsDecrypt, nodeCs3, 16],
])("%s", ([, encrypt, decrypt, oracle, shortest]) => {
  test("agrees with node:crypto both ways, and leaves its inputs alone", () => {
    fc.assert(
      fc.property(anyKey, anyBytes(16), anyBytes(shortest, 100), (key, iv, data) => {
        const [before, cipher, expected] = [[key, iv, data].map(hex), aes(key), oracle(key, iv, data)];
        expect(hex(encrypt(cipher, iv, data))).toBe(expected);
        expect(hex(decrypt(cipher, iv, bytes(expected)))).toBe(hex(data));
        expect([key, iv, data].map(hex)).toEqual(before);
      }),
    );
  });

  test("writes to `out` however it overlaps the data, and no further", () => {
    fc.assert(
      fc.property(anyBytes(shortest, 50), fc.nat(40), (data, at) => {
        const memory = new Uint8Array(100).fill(0xa5);
        memory.set(data, 20);
        const [out, after] = [memory.subarray(at), hex(memory.subarray(at + data.length))];
        expect(encrypt(aes(key), key, memory.subarray(20, 20 + data.length), out)).toBe(out);
        expect(hex(out)).toBe(oracle(key, key, data) + after);
        decrypt(aes(key), key, out.subarray(0, data.length), out);
        expect(hex(out)).toBe(hex(data) + after);
      }),
    );
  });

  test.for([encrypt, decrypt])("names what is wrong with its arguments", (mode) => {
    expect(() => mode(aes(key), counting(15), key)).toThrow(/^iv: /);
    expect(() => mode(aes(key), key, "sixteen letters!")).toThrow(/^bytes: /);
    expect(() => mode(aes(key), key, counting(20), counting(19))).toThrow(/^out: /);
  });
});

test("ciphertext stealing refuses less than a block", () => {
  for (const mode of [cbcCtsEncrypt, cbcCtsDecrypt]) {
    for (const length of [0, 15]) expect(() => mode(aes(key), key, counting(length))).toThrow(/^length: .*16 bytes/);
  }
});

describe("GCM", () => {
  const anyMessage = fc.record({
    key: anyKey,
    nonce: fc.oneof(anyBytes(12), anyBytes(1, 128)),
    data: anyBytes(0, 100),
    tagLength: fc.constantFrom(4, 8, 12, 13, 14, 15, 16),
    aad: fc.option(anyBytes(0, 50), { nil: undefined }),
  });

  test("agrees with node:crypto both ways, and leaves its inputs alone", () => {
    fc.assert(
      fc.property(anyMessage, ({ key, nonce, data, tagLength, aad }) => {
        const [cipher, expected] = [aes(key), nodeGcm(key, nonce, data, tagLength, aad)];
        const sealed = gcmSeal(cipher, nonce, data, tagLength, aad);
        expect(hex(gcmOpen(cipher, nonce, sealed, tagLength, aad))).toBe(hex(data));
        expect([hex(sealed), nodeGcm(key, nonce, data, tagLength, aad)]).toEqual([expected, expected]);
      }),
    );
  });

  test("refuses a changed bit anywhere", () => {
    fc.assert(
      fc.property(anyMessage, fc.nat(), fc.nat(), ({ key, nonce, data, tagLength, aad }, which, bit) => {
        const sealed = gcmSeal(aes(key), nonce, data, tagLength, aad);
        const parts = [nonce, sealed, aad].filter((part) => part?.length);
        const part = parts[which % parts.length];
        part[(bit >> 3) % part.length] ^= 1 << (bit & 7);
        expect(() => gcmOpen(aes(key), nonce, sealed, tagLength, aad)).toThrow(/^auth: /);
      }),
    );
  });

  test("its counter wraps within 32 bits", () => {
    const nonce = nonceForCounter(key, "0123456789abcdefffffffff" + "fffffffe");
    const sealed = hex(gcmSeal(aes(key), nonce, new Uint8Array(48), 16));
    expect(sealed).toBe(nodeGcm(key, nonce, new Uint8Array(48), 16));
    expect(sealed.slice(32, 64)).toBe(nodeMode("ecb", key, null, bytes("0123456789abcdefffffffff" + "00000000")));
  });

  test("WebCrypto opens what it seals", async () => {
    const [iv, data, additionalData] = [12, 70_000, 300].map(counting);
    const sealed = gcmSeal(aes(key), iv, data, 16, additionalData);
    const imported = await crypto.subtle.importKey("raw", key, "AES-GCM", false, ["decrypt"]);
    expect(hex(await crypto.subtle.decrypt({ name: "AES-GCM", iv, additionalData }, imported, sealed))).toBe(hex(data));
  });

  test("names what is wrong with its arguments", () => {
    for (const mode of [gcmSeal, gcmOpen]) {
      for (const tag of [0, 3, 6, 11, 17, 12.5, "16", NaN, undefined]) {
        expect(() => mode(aes(key), key, counting(40), tag)).toThrow(/^tag: /);
      }
      expect(() => mode(aes(key), counting(0), key, 16)).toThrow(/^nonce: /);
      expect(() => mode(aes(key), key, "text", 4)).toThrow(/^bytes: /);
      for (const aad of ["text", "", null]) expect(() => mode(aes(key), key, key, 16, aad)).toThrow(/^bytes: /);
    }
    expect(() => gcmOpen(aes(key), key, counting(15), 16)).toThrow(/^auth: .*shorter/);
  });
});

test("CMAC agrees with noble, and its tag outlives the cipher's next call", () => {
  fc.assert(
    fc.property(anyKey, fc.oneof(anyBytes(0, 100), anyBytes(32)), (key, data) => {
      const cipher = aes(key);
      const tag = cmac(cipher, data);
      cmac(cipher, key);
      expect(hex(tag)).toBe(nobleCmac(key, data));
    }),
  );
  expect(() => cmac(aes(key), "text")).toThrow(/^bytes: /);
});

test("every mode refuses a wiped cipher", () => {
  const cipher = aes(key);
  wipe(cipher);
  for (const mode of [cfbEncrypt, cfbDecrypt, ofb, cbcCtsEncrypt, cbcCtsDecrypt, cmac]) {
    expect(() => mode(cipher, key, counting(20))).toThrow(/^wiped/);
  }
  for (const mode of [gcmSeal, gcmOpen]) expect(() => mode(cipher, key, counting(20), 16)).toThrow(/^wiped/);
});
