// `sensorseal/aes` as a Cortex-M board gets it, with its native code on the emulated Cortex-M0+.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { libraryFor } from "../../../bench/rigs/library.js";
import { conformance } from "../../../firmware/conformance/index.js";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import * as portable from "../../../src/aes/index.js";
import { counting, nobleCmac, nodeCs3, nodeGcm } from "../../src/aes/oracle.js";
import { anyBytes, anyKey, bytes, hex } from "../../support/bytes.js";
import { rounds, SLOW, testWith } from "../../support/needs.js";
import { nodeCcm, nodeMode } from "../../support/oracle.js";
import { ccmCases, nistCases, vectorFiles, VECTORS } from "../../support/vectors.js";
import { anyMessage } from "../native/support.js";
import { load } from "./support.js";

const code = await libraryFor();
const lib = load(code);
const { own } = lib;
const zeros = (length) => own(new Uint8Array(length));
const anyBlocks = (most) => fc.nat(most).chain((count) => anyBytes(16 * count));
const [key, iv, nonce] = [32, 16, 13].map((length) => own(counting(length)));

/** Each with its name in node:crypto, and with an IV whether it takes one or not. */
const modesOf = (m) => [
  ["ecb", (c, _, ...rest) => m.ecbEncrypt(c, ...rest), (c, _, ...rest) => m.ecbDecrypt(c, ...rest)],
  ["cbc", m.cbcEncrypt, m.cbcDecrypt],
  ["ctr", m.ctr, m.ctr],
];
const expected = (mode, k, start, data) => nodeMode(mode, k, mode === "ecb" ? null : start, data);

function codeOf(task) {
  try {
    return hex(task());
  } catch (error) {
    return error.message.split(":")[0];
  }
}

test("it has every export of the library, and passes the same conformance vectors", () => {
  expect(Object.keys(lib)).toEqual(expect.arrayContaining(Object.keys(portable)));
  expect(conformance(lib)).toEqual({ ...conformance(portable), failed: [] });
  expect(conformance({ ...lib, aes: lib.fastAes }).failed).toEqual([]);
});

describe("beside node:crypto", () => {
  // An array from another realm is no instance of the board's Uint8Array, so it takes the path of every unusual argument.
  const anyRealm = fc.constantFrom(own, own, (given) => given);
  const anyIv = fc.oneof(
    anyBytes(16),
    fc.nat(16).map((at) => counting(16).fill(255, at)),
  );

  test("ECB, CBC and CTR, in any place that a defragmentation leaves things", () => {
    const property = fc.property(anyKey, anyIv, anyBlocks(20), fc.nat(15), anyRealm, (k, start, whole, cut, as) => {
      const cipher = lib.aes(k);
      for (const [mode, encrypt, decrypt] of modesOf(lib)) {
        const data = whole.subarray(mode === "ctr" ? cut : 0);
        const inputs = [as(start), as(data)];
        lib.defrag();
        const made = encrypt(cipher, ...inputs);
        expect(hex(made), mode).toBe(expected(mode, k, start, data));
        expect(made.buffer.byteLength).toBe(data.length);
        expect(hex(decrypt(cipher, inputs[0], as(made)))).toBe(hex(data));
        expect(inputs.map(hex)).toEqual([hex(start), hex(data)]);
      }
    });
    fc.assert(property, { numRuns: rounds(12, 150) });
  });

  test("`out` is returned, may overlap the data and the IV anywhere, and keeps what lies beyond", () => {
    const place = fc.nat(60);
    const property = fc.property(anyBytes(130), fc.nat(4), place, place, place, anyRealm, (all, count, a, b, c, as) => {
      for (const [mode, encrypt, decrypt] of modesOf(lib)) {
        for (const apply of [encrypt, decrypt]) {
          const memory = as(all.slice());
          const [start, data, out] = [
            [a, 16],
            [b, 16 * count],
            [c, 16 * count + 3],
          ].map(([at, length]) => memory.subarray(at, at + length));
          const wanted = all.slice();
          wanted.set(apply(lib.aes(key), own(start), own(data)), c);
          expect(apply(lib.aes(key), start, data, out)).toBe(out);
          expect(hex(memory), mode).toBe(hex(wanted));
        }
      }
    });
    fc.assert(property, { numRuns: rounds(10, 150) });
  });

  test("CCM, whose results fill their buffers", () => {
    const property = fc.property(anyMessage, anyRealm, ({ key, nonce, data, tagLength, aad }, as) => {
      const cipher = lib.aes(key);
      lib.defrag();
      const sealed = lib.ccmSeal(cipher, as(nonce), as(data), tagLength, aad);
      expect(hex(sealed.buffer)).toBe(nodeCcm(key, nonce, data, tagLength, aad));
      expect(hex(lib.ccmOpen(cipher, as(nonce), as(sealed), tagLength, aad).buffer)).toBe(hex(data));
      sealed[data.length >> 1] ^= 1;
      expect(() => lib.ccmOpen(cipher, as(nonce), as(sealed), tagLength, aad)).toThrow("auth");
    });
    fc.assert(property, { numRuns: rounds(25, 300) });
  });

  test("the other modes and the streams, over the native block", () => {
    const property = fc.property(anyKey, anyBytes(16), anyBytes(16, 70), fc.nat(16), (k, start, data, cut) => {
      const cipher = lib.aes(k);
      const cut2 = (stream, all) => hex(stream.update(all.subarray(0, cut))) + hex(stream.update(all.subarray(cut)));
      const padded = portable.pad(data);
      const cbc = nodeMode("cbc", k, start, padded);
      expect(hex(lib.cfbEncrypt(cipher, start, data))).toBe(nodeMode("cfb", k, start, data));
      expect(hex(lib.ofb(cipher, start, data))).toBe(nodeMode("ofb", k, start, data));
      expect(hex(lib.gcmSeal(cipher, start, data, 16))).toBe(nodeGcm(k, start, data, 16));
      expect(hex(lib.cmac(cipher, data))).toBe(nobleCmac(k, data));
      expect(hex(lib.cbcCtsEncrypt(cipher, start, data))).toBe(nodeCs3(k, start, data));
      expect(hex(lib.cbcCtsDecrypt(cipher, own(start), bytes(nodeCs3(k, start, data))))).toBe(hex(data));
      expect(cut2(lib.createCtr(cipher, start), data)).toBe(nodeMode("ctr", k, start, data));
      expect(cut2(lib.createCbcEncrypt(cipher, start), padded)).toBe(cbc);
      expect(cut2(lib.createCbcDecrypt(cipher, start), bytes(cbc))).toBe(hex(padded));
    });
    fc.assert(property, { numRuns: rounds(6, 80) });
  });

  testWith(SLOW)("CCM with associated data of 64 kB and more", () => {
    const aad = counting(0x10003);
    expect(hex(lib.ccmSeal(lib.aes(key), nonce, iv, 8, aad))).toBe(nodeCcm(key, nonce, iv, 8, aad));
  });
});

testWith(SLOW, VECTORS)("it passes NIST's CBC cases, all but the Monte Carlo ones, and those for CCM", () => {
  const cbc = vectorFiles("nist-aes", /^CBC(?!MCT)/).flatMap(nistCases);
  for (const { KEY, IV, PLAINTEXT, CIPHERTEXT, DECRYPT } of cbc) {
    const [mode, input, output] = DECRYPT
      ? [lib.cbcDecrypt, CIPHERTEXT, PLAINTEXT]
      : [lib.cbcEncrypt, PLAINTEXT, CIPHERTEXT];
    expect(hex(mode(lib.aes(bytes(KEY)), own(bytes(IV)), own(bytes(input))))).toBe(output);
  }
  const ccm = vectorFiles("nist-ccm", /rsp$/).flatMap(ccmCases);
  for (const { key, nonce, aad, payload, sealed, tagLength } of ccm) {
    const call = (mode, data) =>
      codeOf(() => mode(lib.aes(bytes(key)), bytes(nonce), bytes(data), tagLength, bytes(aad)));
    expect(call(lib.ccmOpen, sealed)).toBe(payload ?? "auth");
    if (payload !== undefined) expect(call(lib.ccmSeal, payload)).toBe(sealed);
  }
  expect([cbc.length, ccm.length]).toEqual([2138, 1920]);
});

test("a message is one native call", () => {
  const [cipher, data] = [lib.aes(key), zeros(320)];
  const sealed = lib.ccmSeal(cipher, nonce, data, 8);
  const tasks = [
    ...modesOf(lib).flatMap(([, ...both]) => both.map((mode) => () => mode(cipher, iv, data))),
    () => lib.ccmSeal(cipher, nonce, data, 8, iv),
    () => lib.ccmOpen(cipher, nonce, sealed, 8),
  ];
  for (const task of tasks) {
    lib.seen.calls = 0;
    task();
    expect(lib.seen.calls).toBe(1);
  }
});

test("any mix of arguments gives the portable library's result, or its error", () => {
  const odd = [
    "0123456789abcdef",
    Array(16).fill(0),
    new Uint16Array(16),
    new Int8Array(16).fill(-3),
    null,
    undefined,
    16,
  ];
  const given = (...lengths) =>
    fc.oneof(
      { weight: 4, arbitrary: fc.constantFrom(...lengths).map((length) => own(counting(length))) },
      fc.constantFrom(...odd),
    );
  const tag = fc.constantFrom(0, 2, 4, 4, 5, 8, 16, 18, 260, -4, 4.5, "8", NaN, undefined);
  const call = fc.oneof(
    fc.tuple(
      fc.constantFrom("cbcEncrypt", "cbcDecrypt", "ctr"),
      given(0, 15, 16, 16, 17),
      given(0, 5, 16, 32),
      given(0, 16, 40),
    ),
    fc.tuple(fc.constantFrom("ecbEncrypt", "ecbDecrypt"), given(0, 5, 16, 32), given(0, 16, 40)),
    fc.tuple(
      fc.constantFrom("ccmSeal", "ccmOpen"),
      given(0, 6, 7, 13, 14, 269),
      given(0, 3, 20),
      tag,
      fc.option(given(0, 3), { nil: undefined, freq: 2 }),
    ),
  );
  const outcomes = new Set();
  const property = fc.property(given(16, 16, 24, 32, 0, 17), fc.nat(5), call, (k, wiped, [name, ...values]) => {
    const [wanted, got] = [portable, lib].map((m) =>
      codeOf(() => {
        const cipher = m.aes(k);
        if (!wiped) m.wipe(cipher);
        return m[name](cipher, ...values.map((value) => (ArrayBuffer.isView(value) ? value.slice() : value)));
      }),
    );
    expect(got).toBe(wanted);
    outcomes.add(wanted);
  });
  fc.assert(property, { numRuns: rounds(1500, 6000) });
  expect([...outcomes]).toEqual(
    expect.arrayContaining(["bytes", "key", "iv", "unpadded", "out", "nonce", "tag", "auth", "wiped"]),
  );
});

test("a message that is too long for its nonce is refused", () => {
  expect(() => lib.ccmSeal(lib.aes(key), nonce, zeros(65_536), 8)).toThrow("length");
});

describe("tables", () => {
  const data = own(counting(48));

  test("the caller's S-box is the one that is used, in every direction", () => {
    const sbox = portable.createTables().sbox.reverse();
    for (const tables of [{ sbox }, { sbox: [...sbox] }, { sbox: Int32Array.from(sbox) }]) {
      const [theirs, ours, plain] = [portable.aes(key, { sbox }), lib.aes(key, tables), lib.aes(key)];
      for (const name of ["cbcEncrypt", "cbcDecrypt", "ctr", "ofb"]) {
        expect(hex(lib[name](ours, iv, data))).toBe(hex(portable[name](theirs, iv, data)));
        expect(hex(lib[name](plain, iv, data))).toBe(hex(portable[name](portable.aes(key), iv, data)));
      }
    }
    expect(() => lib.aes(key, { sbox: new Int8Array(portable.createTables().sbox) })).toThrow("bytes");
  });

  test("after dropTables a cipher goes on, and the code is loaded again", () => {
    const cipher = lib.aes(key);
    for (const task of [() => lib.ctr(cipher, iv, data), () => lib.createCtr(cipher, iv).update(data)]) {
      lib.dropTables();
      lib.seen.flat.length = 0;
      expect(hex(task())).toBe(nodeMode("ctr", key, iv, data));
      expect(lib.seen.flat.filter(({ length }) => length > 1000)).toHaveLength(1);
    }
  });
});

describe("between bundles", async () => {
  const names = ["aes-cbc", "aes-cbc-thumb", "aes-ctr-thumb", "aes-fast"];
  const modules = [lib, ...(await Promise.all(names.map(buildModule))).map((text) => load(text))];
  const data = counting(48);

  test("any cipher works with any mode", () => {
    for (const maker of modules) {
      const cipher = maker.aes(key);
      for (const m of modules) {
        const [start, given] = [m.own(iv), m.own(data)];
        if (m.ctr) expect(hex(m.ctr(cipher, start, given))).toBe(nodeMode("ctr", key, iv, data));
        if (m.ccmSeal) expect(hex(m.ccmSeal(cipher, nonce, given, 4))).toBe(nodeCcm(key, nonce, data, 4));
        if (m.cbcDecrypt)
          expect(hex(m.cbcDecrypt(cipher, start, m.own(bytes(nodeMode("cbc", key, iv, data)))))).toBe(hex(data));
      }
    }
  });

  test("and once wiped with none, nor do its copies", () => {
    for (const maker of modules) {
      const cipher = maker.aes(key);
      const copy = { ...cipher };
      lib.wipe(cipher);
      for (const m of modules) expect(() => (m.cbcDecrypt ?? m.ctr)(cipher, m.own(iv), m.own(data))).toThrow("wiped");
      for (const m of [lib, modules[2]]) expect(() => m.cbcEncrypt(copy, m.own(iv), m.own(data))).toThrow("wiped");
    }
  });
});

test("after wipe, and with its results cleared, no flat string holds the key or the plaintext", () => {
  const board = load(code);
  const [secret, plain] = [zeros(32).fill(0xa7), zeros(48).fill(0x5c)];
  const ciphertext = board.own(bytes(nodeMode("cbc", secret, iv, plain)));
  const sealed = bytes(nodeCcm(secret, nonce, plain, 8));
  const stranger = portable.aes(secret);
  for (const cipher of [board.aes(secret), { w: stranger.words_, t: stranger.tables_ }]) {
    board.defrag();
    const results = [
      ...[board.own(zeros(48)), new Int8Array(48), undefined].map((out) =>
        board.cbcDecrypt(cipher, board.own(iv), ciphertext, out),
      ),
      board.cbcDecrypt(cipher, iv, ciphertext),
      board.ccmOpen(cipher, nonce, sealed, 8),
    ];
    expect(results.map((result) => hex(result.buffer))).toEqual(results.map(() => hex(plain)));
    results.forEach((result) => result.fill(0));
    board.wipe(cipher);
  }
  expect(board.seen.flat.map(({ buffer }) => hex(buffer)).join()).not.toMatch(/(a7){4}|(5c){4}/);
});

describe("short of memory", () => {
  test("ECB, CBC and CTR need no long stretch, and CCM says so", () => {
    let longest = Infinity;
    const board = load(code, (length) => length <= longest);
    const [cipher, data] = [board.aes(key), board.own(counting(528))];
    longest = 256;
    for (const [mode, encrypt, decrypt] of modesOf(board)) {
      expect(hex(encrypt(cipher, board.own(iv), data, data))).toBe(expected(mode, key, iv, counting(528)));
      expect(hex(decrypt(cipher, board.own(iv), data, data))).toBe(hex(counting(528)));
    }
    expect(() => board.ccmSeal(cipher, nonce, data, 8)).toThrow("memory");
  });

  test("code that cannot be loaded again is never run where it lies", () => {
    let longest = Infinity;
    const board = load(code, (length) => length <= longest);
    const cipher = board.aes(key);
    const encrypt = () => hex(board.ctr(cipher, board.own(iv), board.own(iv)));
    longest = 256;
    board.defrag();
    expect([codeOf(encrypt), codeOf(encrypt)]).toEqual(["memory", "memory"]);
    longest = Infinity;
    expect(encrypt()).toBe(nodeMode("ctr", key, iv, iv));
  });
});
