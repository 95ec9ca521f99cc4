import fc from "fast-check";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { hex } from "../../support/bytes.js";
import { anyCuts, outcome, runMode, sample } from "./support.js";

const key = Uint8Array.from({ length: 32 }, (_, i) => i);
const [PREAMBLE, HEADER, SEGMENT, TAG] = [12, 40, 65536, 16];
const FIRST = SEGMENT - HEADER - TAG;
const fixture = (name) => readFileSync(new URL(`../../fixtures/encrypted-${name}`, import.meta.url));
const seal = async (data, cuts) => (await runMode("sealed", "encrypt", data, { key }, cuts)).bytes;
const open = (file, cuts) => runMode("sealed", "decrypt", file, { key }, cuts);

/** Tink's specification of AES-GCM-HKDF streaming, followed in WebCrypto. */
async function openBySpecification(file, secret) {
  const { subtle } = crypto;
  const [info, stream] = [file.subarray(0, PREAMBLE), file.subarray(PREAMBLE)];
  const [salt, prefix] = [stream.subarray(1, stream[0] - 7), stream.subarray(stream[0] - 7, stream[0])];
  const derived = await subtle.deriveKey(
    { name: "HKDF", hash: "SHA-256", salt, info },
    await subtle.importKey("raw", secret, "HKDF", false, ["deriveKey"]),
    { name: "AES-GCM", length: salt.length * 8 },
    false,
    ["decrypt"],
  );
  let plaintext = "";
  for (let index = 0; index * SEGMENT < stream.length; index++) {
    const end = (index + 1) * SEGMENT;
    const iv = Uint8Array.of(...prefix, 0, 0, 0, index, end >= stream.length);
    plaintext += hex(
      await subtle.decrypt({ name: "AES-GCM", iv }, derived, stream.subarray(index * SEGMENT || stream[0], end)),
    );
  }
  return plaintext;
}

test("version 1 files still open", async () => {
  const numbers = Array.from({ length: 13000 }, (_, i) => `${i + 1}\n`).join("");
  expect(outcome(await open(fixture("v1-aes256.bin")))).toBe(hex(numbers));
  const short = Buffer.from(fixture("v1-aes128.txt").toString(), "base64");
  expect(outcome(await runMode("sealed", "decrypt", short, { key: key.subarray(0, 16) }))).toBe(hex("25.06 C\n"));
});

test.for([16, 24, 32])("under a key of %i bytes, it writes the published construction", async (length) => {
  const [data, secret] = [sample(140_000), key.subarray(0, length)];
  const { bytes } = await runMode("sealed", "encrypt", data, { key: secret });
  expect(bytes.toString("latin1", 0, PREAMBLE)).toBe("sensorseal\0\x01");
  expect(bytes[PREAMBLE]).toBe(length === 32 ? 40 : 24);
  expect(await openBySpecification(bytes, secret)).toBe(hex(data));
});

test("lengths around each boundary come back, however the streams are cut up", async () => {
  const lengths = [0, 1, FIRST - 1, FIRST, FIRST + 1, FIRST + SEGMENT - TAG, FIRST + SEGMENT - TAG + 1];
  await fc.assert(
    fc.asyncProperty(anyCuts(500, 100_000), async (cuts) => {
      for (const data of lengths.map(sample)) {
        const file = await seal(data, cuts);
        const segments = 1 + Math.max(0, Math.ceil((data.length - FIRST) / (SEGMENT - TAG)));
        expect(file.length).toBe(PREAMBLE + HEADER + data.length + segments * TAG);
        expect(outcome(await open(file, [1, 5, ...cuts]))).toBe(hex(data));
      }
    }),
    { numRuns: 8 },
  );
});

test("each file has a salt and a nonce prefix of its own", async () => {
  const [first, second] = [await seal(sample(0)), await seal(sample(0))];
  for (const [start, end] of [
    [13, 45],
    [45, 52],
  ])
    expect(first.subarray(start, end)).not.toEqual(second.subarray(start, end));
});

describe("tampering", () => {
  const data = sample(FIRST + 3 * (SEGMENT - TAG));
  const segment = (file, index) => file.subarray(PREAMBLE + index * SEGMENT, PREAMBLE + (index + 1) * SEGMENT);
  let file, other;
  const inOrder = (...order) =>
    Buffer.concat([file.subarray(0, PREAMBLE), ...order.map((index) => segment(file, index))]);
  beforeAll(async () => void ([file, other] = [await seal(data), await seal(data)]));

  /** The error, having checked that all that came before it was the true start of the plaintext. */
  async function refusal(changed) {
    const { bytes, error } = await open(changed);
    expect(bytes.equals(data.subarray(0, bytes.length))).toBe(true);
    return error;
  }

  test.for([
    ["a lost last segment", () => inOrder(0, 1, 2), /it is cut short$/],
    ["a lost middle segment", () => inOrder(0, 2, 3), /at or after byte 65548/],
    ["swapped segments", () => inOrder(0, 2, 1, 3), /reordered/],
    ["a repeated segment", () => inOrder(0, 1, 1, 2, 3), /at or after byte 131084/],
    ["another file's segment", () => Buffer.concat([inOrder(0, 1, 2), segment(other, 3)]), /was changed/],
    ["a byte after the end", () => Buffer.concat([file, Buffer.of(0)]), /added after its end/],
    ["a second file after the end", () => Buffer.concat([file, other]), /added after its end/],
    ["a later version", () => Buffer.from(file).fill(2, 11, 12), /version 2.*upgrade/],
    ["an empty file", () => Buffer.alloc(0), /empty/],
  ])("%s is refused", async ([, make, message]) => {
    expect(await refusal(make())).toMatch(message);
  });

  test("a cut or a changed bit anywhere is refused", async () => {
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.nat(70), fc.nat(file.length - 1)), fc.nat(7), async (at, bit) => {
        const changed = Buffer.from(file);
        changed[at] ^= 1 << bit;
        expect(await refusal(changed)).toBeDefined();
        expect(await refusal(file.subarray(0, at))).toBeDefined();
      }),
    );
  });

  test("a wrong key releases nothing", async () => {
    const run = (key) => runMode("sealed", "decrypt", file, { key });
    expect(await run(sample(32))).toEqual({ bytes: Buffer.alloc(0), error: expect.stringMatching(/key is wrong/) });
    expect((await run(sample(16))).error).toMatch(/not sealed with a key of 16 bytes/);
  });
});
