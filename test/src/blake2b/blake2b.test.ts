import fc from "fast-check";
import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { compress, initialWords } from "../../../src/blake2b/compress.js";
import { blake2b, createBlake2b } from "../../../src/blake2b/index.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { counting } from "../aes/oracle.js";
import { selfTest } from "../blake2/self-test.js";
import { COUNTS, wideCompress } from "./oracle.js";

const nodeDigest = (data) => createHash("blake2b512").update(data).digest("hex");

test("the self-test of RFC 7693 appendix E passes, which covers digest and key lengths", () => {
  const digest = selfTest(blake2b, createBlake2b, [20, 32, 48, 64], [0, 3, 128, 129, 255, 1024]);
  expect(digest).toBe("c23a7800d98123bd10f506c61e29da5603d763b8bbad2e737f5e765a7bccd475");
});

test("however a message is cut up, it agrees with node:crypto", () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(anyBytes(0, 300), anyBytes(128), anyBytes(0))), (pieces) => {
      const hash = createBlake2b();
      for (const piece of pieces) hash.update(Uint8Array.of(7, ...piece, 7).subarray(1, -1));
      expect(hex(hash.digest())).toBe(nodeDigest(Buffer.concat(pieces)));
    }),
  );
});

test("byte counts past 2^31 and 2^32 compress as they do in 64-bit arithmetic", () => {
  // The oracle is itself held to node:crypto, on the one block of an empty message.
  const start = initialWords();
  start[0] ^= 0x01010040;
  expect(wideCompress(start, new Uint8Array(128), 0, true)).toBe(nodeDigest(""));
  for (const count of COUNTS) {
    const state = initialWords();
    compress(state, new Int32Array(counting(128).buffer), count, false);
    expect(hex(state.buffer)).toBe(wideCompress(initialWords(), counting(128), count, false));
  }
});

test("a short salt or personalisation is filled up with zeros, and each has its own place", () => {
  const digest = (options) => hex(blake2b(counting(3), options));
  const [short, full] = [bytes("ff"), bytes("ff".padEnd(32, "0"))];
  expect(digest({ salt: short, personalisation: short })).toBe(digest({ salt: full, personalisation: full }));
  expect(new Set([{}, { salt: short }, { personalisation: short }].map(digest)).size).toBe(3);
});

test("it changes none of the caller's arrays, holds none, and refuses work once finished", () => {
  const [key, data] = [counting(64), counting(5)];
  const [expected, hash] = [blake2b(data, { key }), createBlake2b({ key }).update(data)];
  expect([key, data]).toEqual([counting(64), counting(5)]);
  for (const array of [key, data]) array.fill(0);
  expect(hash.digest()).toEqual(expected);
  for (const call of [hash.digest, hash.update]) expect(() => call(data)).toThrow(/^finished: /);
});

test.for([
  ...[0, 65, 128, -1, 1.5, "16", NaN, null, 2 ** 32 + 1].map((length) => [
    { length },
    /^length: a BLAKE2b .* 1 to 64 /,
  ]),
  [{ key: new Uint8Array(65) }, /^key: .* at most 64 bytes, not 65/],
  [{ salt: new Uint8Array(17) }, /^salt: a BLAKE2b salt is at most 16 bytes/],
  [{ personalisation: new Uint8Array(17) }, /^personalisation: .* at most 16 bytes/],
  [{ personalization: new Uint8Array(16) }, /^option: .* personalisation/],
  ...[new Uint8Array(16), new ArrayBuffer(16), new DataView(new ArrayBuffer(16))].map((key) => [key, /^option: /]),
  [{ key: "secret" }, /^bytes: /],
])("options %j are refused as %s", ([options, error]) => {
  expect(() => blake2b(new Uint8Array(1), options)).toThrow(error);
});

test("text is refused", () => {
  expect(() => blake2b("abc")).toThrow(/^bytes: /);
});
