// The kernel's sizes and emulated cycles.
import { describe, expect } from "vitest";
import { avrCtr, cortexM0Ccm, dropInCost, kernelCost } from "../../../bench/rigs/programs.js";
import { compiler, testWith } from "../../support/needs.js";

function expectWithin(cost, limits) {
  for (const [name, limit] of Object.entries(limits)) expect(cost[name], name).toBeLessThanOrEqual(limit);
}

describe("Cortex-M0+", () => {
  const test = testWith(compiler("m0"));

  test("the default build stays small", () => {
    expectWithin(cortexM0Ccm(false), { flashBytes: 843, cycles: 4000 });
    expectWithin(kernelCost("m0", []), { flashBytes: 688, staticBytes: 512, back: 3500 });
    expectWithin(kernelCost("m0", ["FLASH_TABLES"]), { flashBytes: 1070 });
  });

  test("SENSORSEAL_FAST", () => expectWithin(kernelCost("m0", ["FAST"]), { forward: 2000, back: 3500 }));

  test("aes.h is smaller and faster than tiny-AES-c", () => {
    expectWithin(dropInCost("m0", ["FLASH_TABLES"]), { schedule: 1500, forward: 2700, back: 3300, flashBytes: 1250 });
  });
});

describe("ATmega328P", () => {
  const test = testWith(compiler("avr"));

  test("the default build stays small", () => {
    expectWithin(avrCtr(true), { cycles: 3500, flashBytes: 1098, staticBytes: 0, ramBytes: 255 });
    expectWithin(kernelCost("avr", []), { forward: 3500, back: 3500, flashBytes: 1268, staticBytes: 512 });
    expectWithin(kernelCost("avr", ["FLASH_TABLES"]), { back: 3500, flashBytes: 1516, staticBytes: 0 });
  });

  test.for([{ options: ["FAST"] }, { options: ["FAST", "FLASH_TABLES"] }])("$options beats AESLib", ({ options }) => {
    expectWithin(kernelCost("avr", options), { schedule: 1500, forward: 2400, back: 3100, flashBytes: 2000 });
  });

  test("aes.h is smaller and faster than tiny-AES-c", () => {
    expectWithin(dropInCost("avr", []), { schedule: 2000, forward: 3500, back: 3500, flashBytes: 1400 });
  });
});
