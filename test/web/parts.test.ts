// The parts of the page that need no browser, and the meter behind its RAM gauge.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { createBoard } from "../../sim/index.js";
import { findBoard } from "../../host/toolchain/boards.js";
import { createReceiver } from "../../host/gateway/receiver/receiver.js";
import { stuff } from "../../src/transport/link/framing.js";
import { pacedWriter } from "../../src/transport/pacing.js";
import { createRecording } from "../../web/board/recording.js";
import { fieldsOf } from "../../web/fields.js";

const receiver = () => createReceiver({ key: "231d39c1d7cc1ab1aee224cd096db932", address: "54:48:E6:8F:80:A5" });

test("the fields of BTHome's example packet", () => {
  expect(fieldsOf(receiver().receive("41e445f3c9962b332211006c7c4519"))).toEqual([
    { name: "header", offset: 0, hex: "41" },
    { name: "ciphertext", offset: 1, hex: "e445f3c9962b" },
    { name: "counter", offset: 7, hex: "33221100" },
    { name: "tag", offset: 11, hex: "6c7c4519" },
  ]);
});

test("the fields of a share", () => {
  const fields = fieldsOf(receiver().receive(`b1a5332211001802${"ab".repeat(16)}`));
  expect(fields.map(({ name, hex }) => `${name} ${hex}`)).toEqual([
    "header b1a5",
    "counter 33221100",
    "header 1802",
    `share ${"ab".repeat(16)}`,
  ]);
});

test("the fields of any packet cover it exactly, and the counter's is the counter", () => {
  const first = fc.constantFrom(0x40, 0x41, 0x45, 0x50, 0x68, 0xb1, 0x02);
  fc.assert(
    fc.property(first, fc.uint8Array({ maxLength: 40, size: "max" }), fc.boolean(), (first, rest, framed) => {
      const packet = Uint8Array.of(first, ...rest);
      const result = receiver().receive(framed ? stuff(packet) : packet);
      const fields = fieldsOf(result);
      const counter = fields.find(({ name }) => name === "counter");
      expect(fields.map(({ hex }) => hex).join("")).toBe(result.raw ?? "");
      expect(counter && Buffer.from(counter.hex, "hex").readUInt32LE()).toBe(result.counter);
    }),
    { numRuns: 300 },
  );
});

test("a full recording asks for no more, and every save has all of it", async () => {
  const recording = createRecording(60);
  const add = (counter) => recording.add({ status: "ok", device: "000001", counter, data: "ff" }, new Date(0));
  add(1);
  recording.save();
  expect([recording.hasRoom(), recording.unsaved]).toEqual([true, 0]);
  add(2);
  expect([recording.hasRoom(), recording.unsaved]).toEqual([false, 1]);
  expect((await recording.save().text()).split("\r\n").slice(1)).toEqual([
    "1970-01-01T00:00:00.000Z,000001,1,data,ff,",
    "1970-01-01T00:00:00.000Z,000001,2,data,ff,",
    "",
  ]);
});

test("writes to a stuck connection are dropped past 16 kB, and a failure is reported", async () => {
  const pieces = [];
  const onFailure = vi.fn();
  const write = pacedWriter(600, async (piece) => void pieces.push(piece.length), onFailure);
  for (let count = 0; count < 100; count++) write(new Uint8Array(1000));
  await new Promise(setImmediate);
  expect(pieces).toEqual(Array(17).fill([600, 400]).flat());
  pacedWriter(20, () => Promise.reject(new Error("gone")), onFailure)(new Uint8Array(50));
  await new Promise(setImmediate);
  expect(onFailure).toHaveBeenCalledOnce();
});

async function heldBy(code, board = "PUCKJS") {
  const firmware = { board: findBoard(board), code, files: { table: new Uint8Array(512).fill(7) } };
  const simulated = createBoard({ firmware });
  const held = simulated.meterBuffers();
  simulated.powerOn();
  simulated.powerOff();
  simulated.powerOn();
  await new Promise(setImmediate);
  expect(simulated.log).toEqual([]);
  return held();
}

test.each([
  [0, "new Uint8Array(1000); 0"],
  [140, "var a = new Uint8Array(100), b = new Uint32Array(10);"],
  [64, "var a = new ArrayBuffer(64), b = new Uint8Array(a, 8, 8), c = b.subarray(1);"],
  [30, "var a = new Uint8Array(30).map(function () { return 1; });"],
  [53, 'var a = E.toFlatString({ data: 0, count: 50 }), b = E.toUint8Array("abc");'],
  [0, 'var a = new Uint8Array(E.toArrayBuffer(require("Storage").read("table")));'],
  [512, 'var a = new Uint8Array(E.toArrayBuffer(require("Storage").read("table")));', "BANGLEJS"],
  [24, "var a = new Float64Array(3); if (!(a instanceof Float64Array) || typeof gc != 'undefined') throw 1;", "KALUMA"],
])("the meter finds %i bytes after: %s", async (bytes, code, board) => {
  expect(await heldBy(code, typeof board === "string" ? board : undefined)).toBe(bytes);
});
