import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { eachDispersalVector } from "../../../firmware/conformance/dispersal-vectors.js";
import { conformance } from "../../../firmware/conformance/index.js";
import { resultIn, runScript } from "../../../sim/engines.js";
import { buildModule, MODULE_BUDGETS } from "../../../host/toolchain/bundler/modules.js";
import { invert, multiply } from "../../../src/transport/dispersal/field.js";
import { createShare, joinShares } from "../../../src/transport/index.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { product, referenceShare, subsets } from "../../support/shares.js";
import { testWith } from "../../support/needs.js";
import { real } from "../../support/engines.js";

const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const counting = (length) => Uint8Array.from({ length }, (_, i) => i * 37 + 11);

test("the reference agrees with FIPS 197, and every conformance vector with the reference", () => {
  expect([0x83, 0x13, 2, 4, 8, 0x10].map((b) => product(0x57, b))).toEqual([0xc1, 0xfe, 0xae, 0x47, 0x8e, 0x07]);
  eachDispersalVector(({ input, after, output }) => expect(hex(referenceShare(bytes(input), ...after))).toBe(output));
  expect(conformance({ createShare })).toMatchObject({ passed: 6, failed: [] });
});

test("every product and inverse in the field is right, in each byte of a word", () => {
  const spread = (byte) => Math.imul(byte, 0x01010101);
  const wrong = upTo(65536).filter((n) => multiply(spread(n >> 8), n & 255) !== spread(product(n >> 8, n & 255)));
  expect(wrong).toEqual([]);
  expect(upTo(256).filter((byte) => product(byte, invert(byte)) !== 1)).toEqual([0]);
});

test("every k of n shares rebuild the data, for all k and n up to 10", () => {
  let tried = 0;
  for (let needed = 1; needed <= 10; needed++) {
    const data = counting(needed * 8);
    const shares = upTo(10).map((index) => createShare(data, needed, index));
    for (const indexes of subsets(upTo(10), needed)) {
      const chosen = indexes.map((index) => shares[index]);
      expect(hex(joinShares(chosen, indexes))).toBe(hex(data));
      tried++;
    }
  }
  expect(tried).toBe(1023);
});

test("any data, shares and order: shares match the reference and rebuild the data, then zeros", () => {
  const anyIndexes = fc.uniqueArray(fc.nat(255), { minLength: 1, maxLength: 24, size: "max" });
  fc.assert(
    fc.property(anyBytes(1, 300), anyIndexes, (data, indexes) => {
      const before = hex(data);
      const shares = indexes.map((index) => createShare(data, indexes.length, index));
      expect(shares).toEqual(indexes.map((index) => referenceShare(data, indexes.length, index)));
      expect(hex(joinShares(shares, indexes))).toBe(before.padEnd(2 * shares[0].length * shares.length, "0"));
      expect(hex(data)).toBe(before);
    }),
  );
});

test("wrong arguments are refused", () => {
  const data = counting(8);
  for (const needed of [0, 256, 1.5, "2", undefined]) expect(() => createShare(data, needed, 0)).toThrow(/^share/);
  for (const index of [-1, 256, 0.5, NaN]) expect(() => createShare(data, 2, index)).toThrow(/^share/);
  expect(() => createShare("text", 2, 0)).toThrow(/^bytes/);
  expect(() => createShare(counting(0), 2, 0)).toThrow(/^empty/);
  expect(() => joinShares([], [])).toThrow(/at least one/);
  expect(() => joinShares([data], [0, 1])).toThrow(/an index for each/);
  expect(() => joinShares([data, data], [3, 3])).toThrow(/two shares have the index 3/);
  expect(() => joinShares([data, counting(4)], [0, 1])).toThrow(/one length/);
  expect(() => joinShares([counting(6)], [0])).toThrow(/multiple of 4/);
});

describe("the device module", async () => {
  const code = await buildModule("dispersal");

  test("is within its budget", () => expect(code.length).toBeLessThanOrEqual(MODULE_BUDGETS.dispersal));

  for (const engine of ["espruino", "espruino-arm", "jerry"]) {
    testWith(real(engine))(`makes shares and joins them in real ${engine}`, async () => {
      const data = counting(45);
      const indexes = [200, 0, 7];
      const script = `var m={};(function(exports){${code}})(m);
        var data=new Uint8Array([${data}]),indexes=[${indexes}];
        var shares=indexes.map(function(i){return m.createShare(data,3,i)});
        shares.push(m.joinShares(shares,indexes));
        print("RESULT "+JSON.stringify(shares.map(function(b){return b.join()})))`;
      const expected = [...indexes.map((index) => referenceShare(data, 3, index)), [...data, 0, 0, 0]];
      expect(resultIn(await runScript(engine, script))).toEqual(expected.map(String));
    });
  }
});
