import fc from "fast-check";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resultIn, runScript } from "../../sim/engines.js";
import { createBoard, createClock, lossyRadio } from "../../sim/index.js";
import { findBoard } from "../../host/toolchain/boards.js";
import { hex } from "../support/bytes.js";
import { scratch } from "../support/scratch.js";
import { simulatedStore } from "../support/store.js";
import { testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

testWith(real("espruino"))(
  "Storage leaves the same bytes in flash as real Espruino's, and fails where it fails",
  async () => {
    const name = fc.constantFrom("a", "b", "0000.ssc");
    const step = fc.oneof(
      fc.tuple(name, fc.integer({ min: 1, max: 900 })).map(([file, size]) => ["write", file, "x".repeat(size)]),
      fc.tuple(name, fc.integer({ min: 8, max: 64 })).map(([file, size]) => ["write", file, "head", 0, size]),
      fc.tuple(name, fc.nat(8)).map(([file, slot]) => ["write", file, "slot", 4 + slot * 4]),
      name.map((file) => ["erase", file]),
      fc.constant(["compact"]),
    );
    for (const steps of fc.sample(fc.array(step, { minLength: 25, maxLength: 25 }), 6)) {
      const program = `${JSON.stringify(steps)}.map(function(s){try{S[s[0]].apply(S,s.slice(1));return 1}catch(e){return 0}})`;
      const folder = scratch();
      const inReal = resultIn(
        await runScript("espruino", `var S=require("Storage"),r=${program};print("\\nRESULT "+JSON.stringify(r))`, {
          folder,
        }),
      );
      const { storage, flash } = simulatedStore({}, { size: 262144, page: 1024 });
      expect(new Function("S", `return ${program}`)(storage)).toEqual(inReal);
      expect(hex(flash.bytes.subarray(0, 16384))).toBe(
        hex(readFileSync(join(folder, "espruino.flash")).subarray(0, 16384)),
      );
    }
  },
);

test("replacing a file is not atomic, and bits only clear", () => {
  const outcomes = new Set();
  for (let cut = 0; cut < 40; cut++) {
    const { storage, fuse, flash, powerOn } = simulatedStore({ a: "old!" }, { seed: cut });
    const before = Buffer.from(flash.bytes);
    fuse.remaining = cut;
    expect(() => storage.write("a", "new!")).toThrow("power cut");
    expect(flash.bytes.every((byte, at) => (byte & before[at]) === byte)).toBe(true);
    powerOn();
    outcomes.add(storage.read("a"));
  }
  expect([...outcomes]).toEqual(expect.arrayContaining([undefined, "\xff\xff\xff\xff"]));
});

const TRAPS = `var a=new Uint8Array([1,2,3,4]);a.set([9,9,9],2);print("RESULT "+JSON.stringify([a.join(),Array.isArray(a.slice(1)),
new Uint8Array(a.buffer,1,0).length,typeof Math.imul,typeof Map,typeof Uint8Array.from,typeof a.copyWithin]))`;

const TRAPPED = ["1,2,9,9", true, 3, "undefined", "undefined", "undefined", "undefined"];

test("the sandbox has Espruino's gaps and typed-array traps", () => {
  const board = createBoard({ firmware: { board: findBoard("PUCKJS"), code: TRAPS } });
  board.powerOn();
  expect(resultIn(board.log[0])).toEqual(TRAPPED);
});

testWith(real("espruino"))("real Espruino has those gaps and traps", async () => {
  expect(resultIn(await runScript("espruino", TRAPS))).toEqual(TRAPPED);
});

test("the radio loses, repeats and reorders", () => {
  const clock = createClock();
  const heard = [];
  const radio = lossyRadio({ clock, faults: { loss: 0.3, repetition: 0.3, reordering: 0.3 } }, ([number]) =>
    heard.push(number),
  );
  for (let number = 0; number < 200; number++) clock.advance((radio(Uint8Array.of(number)), 1000));
  clock.advance(60_000);
  expect(new Set(heard).size).toSatisfy((size) => size > 110 && size < 170 && size < heard.length);
  expect(heard).not.toEqual(heard.toSorted((a, b) => a - b));
});
