// The shipped Thumb module in a sandbox, its blob running on the emulated Cortex-M0+.
import { spawnSync } from "node:child_process";
import { createContext, runInContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thumbCode } from "../../../firmware/backends/code/ccm.js";
import { conformance } from "../../../firmware/conformance/index.js";
import { callThumb } from "../../../sim/native/cortex-m0.js";
import { createNative } from "../../../sim/native/index.js";
import * as portable from "../../../src/aes/index.js";
import { bytes, hex, P } from "../../support/bytes.js";
import { ccmCases, vectorFiles, VECTORS } from "../../support/vectors.js";
import { anyMessage, nodeSeal } from "./support.js";
import { thumbModule } from "../../../bench/rigs/modules.js";
import { SLOW, testWith, tool } from "../../support/needs.js";

const moduleCode = await thumbModule();
const zeros = (length) => new Uint8Array(length);

function boot(code = moduleCode, wrap = (native) => native) {
  const context = createContext({ exports: {}, atob });
  const realm = runInContext("({ Uint8Array, ArrayBuffer })", context);
  context.E = wrap(createNative(realm));
  runInContext(code, context);
  return { ...context.exports, E: context.E, realm };
}

describe("aes-ccm-thumb.js", () => {
  const { aes, ccmSeal, ccmOpen, E, realm } = boot();

  test("fits its budget", () => {
    expect(moduleCode.length).toBeLessThanOrEqual(2400);
  });

  test("passes the conformance suite", () => {
    const results = conformance({ aes, ccmSeal, ccmOpen });
    expect(results.failed).toEqual([]);
    expect(results.passed).toBeGreaterThanOrEqual(9);
  });

  testWith(SLOW, VECTORS)("passes the NIST CCM cases", () => {
    const cases = vectorFiles("nist-ccm", /rsp$/).flatMap(ccmCases);
    expect(cases.length).toBeGreaterThan(800);
    for (const { key, nonce, aad, payload, sealed, tagLength } of cases) {
      const call = (mode, data) => hex(mode(aes(bytes(key)), bytes(nonce), bytes(data), tagLength, bytes(aad)));
      if (payload === undefined) expect(() => call(ccmOpen, sealed)).toThrow("auth");
      else expect([call(ccmSeal, payload), call(ccmOpen, sealed)]).toEqual([sealed, payload]);
    }
  });

  test("agrees with node:crypto across defragmentations, and leaves its inputs alone", () => {
    fc.assert(
      fc.property(anyMessage, fc.boolean(), ({ key, nonce, data, tagLength, aad }, defragment) => {
        const inputs = [realm.Uint8Array.from(nonce), realm.Uint8Array.from(data)];
        const cipher = aes(key);
        if (defragment) E.defrag();
        const sealed = ccmSeal(cipher, ...inputs, tagLength, aad);
        expect(hex(sealed)).toBe(hex(nodeSeal(key, nonce, data, tagLength, aad)));
        expect(hex(ccmOpen(cipher, nonce, sealed, tagLength, aad))).toBe(hex(data));
        expect(inputs.map(hex)).toEqual([hex(nonce), hex(data)]);
      }),
    );
  });

  test("refuses any changed bit", () => {
    const sealed = nodeSeal(zeros(16), zeros(13), bytes(P), 8);
    for (let bit = 0; bit < sealed.length * 8; bit++) {
      const changed = sealed.map((byte, i) => (i === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
      expect(() => ccmOpen(aes(zeros(16)), zeros(13), changed, 8)).toThrow("auth");
    }
  });

  test("leaves no key in the buffer behind a result", () => {
    const sealed = ccmSeal(aes(zeros(32).fill(7)), zeros(13).fill(8), zeros(3), 4, bytes("0909"));
    const rest = new Uint8Array(sealed.buffer, sealed.length);
    expect(hex(rest)).toMatch(/^(00){32,}$/);
  });

  test("takes 65,485 bytes with the longest key and nonce, and refuses more", () => {
    const [key, nonce, aad] = [zeros(32), zeros(13), zeros(65_300).fill(1)];
    expect(hex(ccmSeal(aes(key), nonce, zeros(185), 8, aad))).toBe(hex(nodeSeal(key, nonce, zeros(185), 8, aad)));
    expect(() => ccmSeal(aes(key), nonce, zeros(186), 8, aad)).toThrow("length");
    expect(() => ccmSeal(aes(key), nonce, zeros(0), 8, zeros(65_536))).toThrow("length");
  });

  const good = { key: zeros(16), nonce: zeros(13), data: zeros(20), tag: 8, aad: undefined };
  const wrong = {
    key: [zeros(0), zeros(17), zeros(272), "0123456789abcdef", undefined],
    nonce: [zeros(0), zeros(6), zeros(14), zeros(269), "0123456789abc", Array(13).fill(0), new Uint16Array(13)],
    data: ["text", [1, 2, 3], undefined, new ArrayBuffer(20), { length: 20 }],
    tag: [0, 2, 5, 18, 260, -4, 4.5, "8", NaN, undefined],
    aad: ["text", null, 0],
  };
  const cases = Object.entries(wrong).flatMap(([name, values]) => values.map((value) => [name, value]));

  test.each(cases)("gives the library's error code for a wrong %s (%#)", (name, value) => {
    const { key, nonce, data, tag, aad } = { ...good, [name]: value };
    const codeOf = (library, mode) => {
      try {
        return library[mode](library.aes(key), nonce, data, tag, aad);
      } catch (error) {
        return error.message.split(":")[0];
      }
    };
    for (const mode of ["ccmSeal", "ccmOpen"]) {
      expect(codeOf(portable, mode)).toMatch(/^(bytes|key|nonce|tag)$/);
      expect(codeOf({ aes, ccmSeal, ccmOpen }, mode)).toBe(codeOf(portable, mode));
    }
  });

  test("refuses a sealed message shorter than its tag", () => {
    expect(() => ccmOpen(aes(zeros(16)), zeros(13), zeros(7), 8)).toThrow("auth");
  });

  test("says when memory is short, and works again once it is not", () => {
    let full = true;
    const board = boot(moduleCode, (native) => ({
      ...native,
      toFlatString: (...parts) => (full ? undefined : native.toFlatString(...parts)),
    }));
    expect(() => board.aes(zeros(16))).toThrow("memory");
    full = false;
    const cipher = board.aes(zeros(16));
    const seal = () => hex(board.ccmSeal(cipher, zeros(13), zeros(1), 4));
    full = true;
    expect(seal).toThrow("memory");
    full = false;
    expect(seal()).toBe(hex(nodeSeal(zeros(16), zeros(13), zeros(1), 4)));
  });
});

describe("the blob", () => {
  const code = { address: 0x20000000, bytes: Buffer.concat([Buffer.from(thumbCode(), "base64"), zeros(256)]) };
  const call = (job, request) =>
    callThumb([code, { address: 0x20010001, bytes: job }], 0x20000001, [0x20010001, request]);

  test("stays inside any job, however its lengths lie", () => {
    const lengths = fc.tuple(fc.constantFrom(0, 0, 0, 1), fc.nat(40), fc.integer({ min: 5, max: 15 }));
    const ending = fc.tuple(fc.constantFrom(0, 16, 24, 32, 255), fc.nat(20));
    const results = new Set();
    const property = fc.property(fc.nat(120), lengths, ending, (size, [high, low, nonce], [key, tag]) => {
      const whole = [...zeros(size), high, low, size - low - nonce, ...zeros(key % 40), key, tag];
      const job = Uint8Array.from(whole).slice(size % 7 ? 0 : -size / 7);
      const { value } = call(job, job.length);
      expect(value).toBeLessThanOrEqual(job.length);
      results.add(Math.min(value, 1));
    });
    fc.assert(property, { numRuns: 2000 });
    expect([...results]).toEqual(expect.arrayContaining([1, -1, -2, -3, -4, -5]));
  });

  test("needs at most 496 bytes of stack, of the 512 that Espruino keeps free", () => {
    const peaks = [16, 24, 32].flatMap((keyLength) =>
      [0, 20, 0xff00].flatMap((aadLength) => {
        const [key, nonce, data, aad] = [zeros(keyLength), zeros(13), zeros(20), zeros(aadLength)];
        const cases = [
          [data, 8, 28],
          [nodeSeal(key, nonce, data, 8, aad), 9, 20],
          [data, 9, -5],
        ];
        // The longest associated data has a path of its own, and is slow to emulate.
        return cases.slice(0, aadLength > 20 ? +(keyLength === 16) : 3).map(([input, last, result]) => {
          const lengths = [aadLength >> 8, aadLength, input.length];
          const job = Uint8Array.from([...input, ...nonce, ...aad, ...lengths, ...key, keyLength, last]);
          const { value, stackBytes } = call(job, job.length);
          expect(value).toBe(result);
          return stackBytes;
        });
      }),
    );
    console.log(`Thumb code: ${Math.max(...peaks)} bytes of stack`);
    expect(Math.max(...peaks)).toBeLessThanOrEqual(496);
  });

  testWith(SLOW, tool("arm-none-eabi-gcc"))("is what the source compiles to", () => {
    const { status, stderr } = spawnSync(process.execPath, ["scripts/build-thumb.mjs", "--check"], {
      encoding: "utf8",
    });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  });
});
