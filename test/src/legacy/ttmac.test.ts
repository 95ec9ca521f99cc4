// Its tags are held to NESSIE's and to Crypto++'s in ../cryptopp.test.ts.
import { expect, test } from "vitest";
import { ttmac } from "../../../src/legacy/index.js";
import { paddedBlock } from "../../../src/legacy/ripemd.js";
import { counting } from "../aes/oracle.js";

test("it changes neither argument, and a short tag has nothing more in its buffer", () => {
  const [key, data] = [counting(20), counting(70)];
  expect([4, 16, undefined].map((length) => ttmac(key, data, length).buffer.byteLength)).toEqual([4, 16, 20]);
  expect([key, data]).toEqual([20, 70].map(counting));
});

test.for([2 ** 28, 2 ** 29 - 64, 2 ** 29, 2 ** 32 + 2 ** 28])("%d bytes have their length in 64 bits", (length) => {
  const block = Buffer.from(paddedBlock({ length }, length).buffer);
  expect([block[0], block.readBigUInt64LE(56)]).toEqual([0x80, BigInt(length) * 8n]);
});

test("wrong keys and text are refused", () => {
  for (const length of [0, 16, 21]) expect(() => ttmac(counting(length), counting(1))).toThrow(/^key: .* is 20 bytes/);
  expect(() => ttmac("k".repeat(20), counting(1))).toThrow(/^bytes: /);
  for (const data of ["abc", undefined]) expect(() => ttmac(counting(20), data)).toThrow(/^bytes: /);
});

test.for([0, 1, 10, 24, 36, -4, 4.5, "20", null, NaN])("a tag of %s bytes is refused", (length) => {
  expect(() => ttmac(counting(20), counting(1), length)).toThrow(/^length: .* 4, 8, 12, 16 or 20 bytes/);
});
