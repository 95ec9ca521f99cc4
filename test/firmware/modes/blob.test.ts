// The linked code by itself, on the emulated Cortex-M0+.
import { expect, test } from "vitest";
import * as operations from "../../../firmware/backends/modes/operations.js";
import { link, readUnit } from "../../../host/toolchain/bundler/native/link.js";
import { callThumb } from "../../../sim/native/cortex-m0.js";
import { counting } from "../../src/aes/oracle.js";
import { hex } from "../../support/bytes.js";
import { nodeMode } from "../../support/oracle.js";

const { EXPAND_KEY, ECB_ENCRYPT, ECB_DECRYPT, CBC_ENCRYPT, CBC_DECRYPT, CTR, CCM } = operations;
const ALL = [ECB_ENCRYPT, ECB_DECRYPT, CBC_ENCRYPT, CBC_DECRYPT, CTR, CCM, CCM + 1];
const [CODE, WORDS, DATA] = [0x20000000, 0x20010000, 0x20020000];

/** Gives a function that runs an operation under this key, on data that is followed by 5 bytes of associated data. */
function keyed(key, isLeftOut = () => false, address = DATA) {
  const { bytes, offsetOf } = link([readUnit("modes")], isLeftOut);
  const code = { address: CODE, bytes: Buffer.concat([bytes, Buffer.alloc(256)]) };
  const words = { address: WORDS, bytes: new Uint8Array(4 * key.length + 144) };
  words.bytes.set(key, 32);
  const run = (operation, data, length = data.length - 5) => {
    code.bytes.set([...counting(16), 13, 8, 5], offsetOf("chain"));
    const values = [operation + words.bytes.length, WORDS, address, length];
    return callThumb([code, words, { address, bytes: data }], CODE + 1, values);
  };
  run(EXPAND_KEY, key, key.length);
  return run;
}

test("cycles depend on neither the key nor the data", () => {
  const cycles = (fill) => {
    const run = keyed(counting(32).map(fill));
    return ALL.map((operation) => run(operation, counting(37).map(fill)).cycles);
  };
  expect(cycles(() => 0)).toEqual(cycles((byte) => byte));
  expect(cycles(() => 255)).toEqual(cycles((byte) => byte));
});

test("a call needs at most 448 bytes of stack, and leaves nothing there that depends on the key", () => {
  const residues = [0, 1].map((flip) => {
    const run = keyed(counting(32).map((byte) => byte ^ flip));
    return ALL.map((operation) => [...run(operation, counting(37)).residue]);
  });
  expect(residues[0]).toEqual(residues[1]);
  expect(Math.max(...residues[0].map(({ length }) => length))).toBeLessThanOrEqual(448);
});

test("an AES-256 block of CBC takes at most 2,700 instructions forward, and 3,150 back", () => {
  const run = keyed(counting(32));
  const perBlock = (operation) => run(operation, counting(37)).instructions - run(operation, counting(21)).instructions;
  expect(perBlock(CBC_ENCRYPT)).toBeLessThanOrEqual(2700);
  expect(perBlock(CBC_DECRYPT)).toBeLessThanOrEqual(3150);
});

test.for([0, 1, 2, 3])("data may lie %i bytes off a word boundary", (offset) => {
  const [key, plain] = [counting(24), counting(48)];
  const run = keyed(key, undefined, DATA + offset);
  const modes = [
    ["ecb", null, ECB_ENCRYPT, ECB_DECRYPT],
    ["cbc", counting(16), CBC_ENCRYPT, CBC_DECRYPT],
    ["ctr", counting(16), CTR, CTR],
  ];
  for (const [mode, iv, ...both] of modes) {
    const data = plain.slice();
    const stages = both.map((operation) => (run(operation, data, 48), hex(data)));
    expect(stages).toEqual([nodeMode(mode, key, iv, plain), hex(plain)]);
  }
});

test("part of a block is refused with the data untouched", () => {
  const run = keyed(counting(16));
  for (const operation of ALL.slice(0, 4)) {
    const data = counting(31);
    expect([run(operation, data, 31).value, data]).toEqual([4, counting(31)]);
  }
});

test("an operation that was left out faults, and the others run", () => {
  const run = keyed(counting(16), (symbol) => symbol === "operation_ctr");
  expect(() => run(CTR, counting(21))).toThrow("undefined instruction");
  expect(run(CBC_DECRYPT, counting(21)).value).toBe(0);
});
