// Sequences of calls for c/tiny_aes_calls.c, and what node:crypto says that they give.
import { createCipheriv, createDecipheriv } from "node:crypto";
import fc from "fast-check";
import { anyBytes, hex } from "../../support/bytes.js";

const OPERATIONS = [
  ...["init", "initIv", "setIv", "ecbEncrypt", "ecbDecrypt", "cbcEncrypt", "cbcDecrypt", "ctr"],
  ...["writeIv", "writeKeys", "move"],
];
const HEADER_BYTES = 3;
const DATA_BYTES = 245;

export const scheduleBytes = (bits) => bits / 2 + 112;

/** `data` is at `offset` in a buffer of 0x55s. To `move` is to copy the context to that offset from a word boundary. */
export function encode({ operation, data = [], length = data.length, offset = 0 }, bits) {
  const call = Buffer.alloc(HEADER_BYTES + DATA_BYTES + scheduleBytes(bits) + 16, 0x55);
  call.set([OPERATIONS.indexOf(operation), length, offset]);
  call.set(data, HEADER_BYTES + offset);
  return call;
}

const bufferOf = (call) => call.subarray(HEADER_BYTES, HEADER_BYTES + DATA_BYTES);

/** The whole buffer and the context after a call, in hex. */
export const decode = (call) => ({
  buffer: hex(bufferOf(call)),
  roundKey: hex(call.subarray(HEADER_BYTES + DATA_BYTES, -16)),
  iv: hex(call.subarray(-16)),
});

/** Starts with a key. Counters are often about to carry, and lengths are often whole blocks. */
export function anyCalls(without = []) {
  const carrying = fc.tuple(anyBytes(80), fc.nat(16)).map(([data, kept]) => data.fill(0xff, kept, 16));
  const anyCall = (operations) =>
    fc.record({
      operation: fc.constantFrom(...operations),
      data: fc.oneof(anyBytes(80), carrying),
      length: fc.oneof(fc.nat(70), fc.constantFrom(0, 16, 32, 64)),
      offset: fc.nat(3),
    });
  const rest = fc.array(anyCall(OPERATIONS.filter((name) => !without.includes(name))), { minLength: 8, maxLength: 16 });
  return fc.tuple(anyCall(["initIv"]), rest).map(([first, others]) => [first, ...others]);
}

function crypt(create, mode, { key, iv }, data) {
  const cipher = create(`aes-${key.length * 8}-${mode}`, key, mode === "ecb" ? null : iv);
  data.set(cipher.setAutoPadding(false).update(data));
}

function advance(counter, blocks) {
  const sum = BigInt.asUintN(128, BigInt(`0x${hex(counter)}`) + BigInt(blocks));
  return Buffer.from(sum.toString(16).padStart(32, "0"), "hex");
}

function follow(state, { operation, length }, data, keyBytes) {
  const take = (start, count) => Buffer.from(data.subarray(start, start + count));
  const whole = data.subarray(0, Math.ceil(length / 16) * 16);
  const lastBlock = () => (length ? take(whole.length - 16, 16) : state.iv);
  if (operation.startsWith("init")) state.key = take(0, keyBytes);
  if (operation.endsWith("Iv")) state.iv = take(operation === "initIv" ? keyBytes : 0, 16);
  if (operation === "ecbEncrypt") crypt(createCipheriv, "ecb", state, data.subarray(0, 16));
  if (operation === "ecbDecrypt") crypt(createDecipheriv, "ecb", state, data.subarray(0, 16));
  if (operation === "cbcEncrypt") {
    crypt(createCipheriv, "cbc", state, whole);
    state.iv = lastBlock();
  }
  if (operation === "cbcDecrypt") {
    const iv = lastBlock();
    crypt(createDecipheriv, "cbc", state, whole);
    state.iv = iv;
  }
  if (operation === "ctr") {
    crypt(createCipheriv, "ctr", state, data.subarray(0, length));
    state.iv = advance(state.iv, whole.length / 16);
  }
}

/** The buffer and the IV after each call. It cannot follow `writeKeys`. */
export function expectedOf(calls, bits) {
  const state = {};
  return calls.map((call) => {
    const buffer = bufferOf(encode(call, bits));
    follow(state, call, buffer.subarray(call.offset), bits / 8);
    return { buffer: hex(buffer), iv: hex(state.iv) };
  });
}
