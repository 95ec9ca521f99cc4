// The stand-in must have the real one's traps, or tests that pass on it would show nothing.
import { expect, test } from "vitest";
import { createNative } from "../../sim/native/index.js";

const thumb = (...opcodes) => Buffer.from(Uint16Array.from(opcodes).buffer).toString("latin1");
const BX_LR = 0x4770;
const LOAD_BYTE = thumb(0x5c40, BX_LR); // ldrb r0, [r0, r1]
const LOAD_WORD = thumb(0x5840, BX_LR); // ldr r0, [r0, r1]
const STORE_BYTE = thumb(0x7001, BX_LR); // strb r1, [r0]
const create = () => createNative({ Uint8Array, ArrayBuffer });

test("native code and views share a flat string's bytes", () => {
  const E = create();
  const text = E.toFlatString("a", 0x162, [Uint8Array.of(99)], { data: 0, count: 2 });
  const view = new Uint8Array(E.toArrayBuffer(text), 3);
  E.nativeCall(1, "void(int,int)", STORE_BYTE)(E.getAddressOf(view, true), 100);
  expect([String(text), view[0]]).toEqual(["abcd\0", 100]);
});

test("an ordinary string becomes a buffer of its bytes", () => {
  expect([...new Uint8Array(create().toArrayBuffer("\x00\xfe"))]).toEqual([0, 254]);
});

test("a short array has no address", () => {
  const E = create();
  expect(E.getAddressOf(new Uint8Array(16), true)).toBe(0);
  expect(E.getAddressOf(new Uint8Array(32), true)).toBeGreaterThan(0);
});

test("a fifth argument is refused", () => {
  expect(() => create().nativeCall(1, "void(int,int,int,int,int)", LOAD_BYTE)).toThrow("Error Parsing signature");
});

test("an access outside the buffer, unaligned, or through a stale address faults", () => {
  const E = create();
  const address = E.getAddressOf(E.toFlatString("abcdefgh"), true);
  const load = E.nativeCall(1, "int(int,int)", LOAD_BYTE);
  expect(load(address, 7)).toBe(104);
  expect(() => load(address, 8)).toThrow("outside the buffers");
  expect(() => load(address, -1)).toThrow("outside the buffers");
  expect(() => E.nativeCall(1, "int(int,int)", LOAD_WORD)(address, 2)).toThrow("unaligned");
  E.defrag();
  expect(() => E.nativeCall(1, "int(int,int)", LOAD_BYTE)(address, 0)).toThrow("outside the buffers");
});

test("code faults without the Thumb bit, or once it has been moved to an odd address", () => {
  const E = create();
  expect(() => E.nativeCall(0, "void()", thumb(BX_LR))()).toThrow("Thumb state");
  const moved = E.nativeCall(1, "void()", thumb(BX_LR));
  E.defrag();
  expect(moved).toThrow("Thumb state");
});

test("code that spoils the caller's registers faults", () => {
  expect(create().nativeCall(1, "void()", thumb(0x2400, BX_LR))).toThrow("registers"); // movs r4, #0
});
