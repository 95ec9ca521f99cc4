// The link's native code by itself: as C under the sanitizers, and as the shipped blob on an emulated Cortex-M0+.
import { expect, onTestFinished, test } from "vitest";
import { thumbCode } from "../../../firmware/backends/code/link.js";
import { callThumb } from "../../../sim/native/cortex-m0.js";
import { linkKeySlot } from "../../../src/transport/link/keys.js";
import { bytes, hex } from "../../support/bytes.js";
import { KEYS } from "../../support/firmware.js";
import { frameOf, wireOf } from "../../support/frames.js";
import { SLOW, testWith, tool } from "../../support/needs.js";
import { hostCompile, SANITIZED } from "./host-c.js";

testWith(SLOW, tool("gcc"))("fuzz: it finds what a plain model finds, and stays inside its buffers", () => {
  const program = hostCompile("link_fuzz.c", SANITIZED);
  onTestFinished(program.remove);
  const outcomes = `${program.run("", process.env.SEED ?? 1, 2000)}`.split(" ").map(Number);
  expect(outcomes.map((count) => count > 20)).toEqual(Array(7).fill(true));
});

const [OPEN, MESSAGE] = [1, 0x10];
const BODY = linkKeySlot(KEYS).subarray(1, 37);
const code = { address: 0x20000000, bytes: Buffer.concat([Buffer.from(thumbCode(), "base64"), new Uint8Array(256)]) };

/** At an odd address, as after a defragmentation. */
function run(parts, request, counter = 0) {
  const job = { address: 0x20010001, bytes: Buffer.concat(parts) };
  const call = callThumb([code, job], code.address + 1, [job.address, job.bytes.length, request, counter]);
  return { ...call, result: hex(job.bytes.subarray(0, Math.max(call.value, 0))) };
}

test("it needs at most 448 bytes of stack, of the 512 that Espruino keeps free", () => {
  const payload = bytes("aa".repeat(40));
  const sealed = run([payload, BODY, payload, BODY], MESSAGE, 7);
  const opened = run([frameOf("message", 7, hex(payload), { down: true }), BODY], OPEN);
  expect([sealed.result, opened.result]).toEqual([hex(wireOf("message", 7, hex(payload))), hex(payload)]);
  expect(Math.max(sealed.stackBytes, opened.stackBytes)).toBeLessThanOrEqual(448);
});

test("its cycles to open a frame depend on no key, no plaintext, and no place at which a tag is wrong", () => {
  const cycles = (fill, wrongAt) => {
    const keys = { ...KEYS, downlinkKey: new Uint8Array(16).fill(fill) };
    const frame = frameOf("message", 7, hex(new Uint8Array(40).fill(fill)), { down: true, keys });
    if (wrongAt) frame[frame.length - wrongAt] ^= 1;
    return run([frame, linkKeySlot(keys).subarray(1, 37)], OPEN).cycles;
  };
  // The first call makes the S-box.
  cycles(0);
  expect(new Set([0, 0x7e, 0xff].map((fill) => cycles(fill))).size).toBe(1);
  expect(new Set([1, 4, 8].map((place) => cycles(place, place))).size).toBe(1);
});
