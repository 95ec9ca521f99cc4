// The examples in docs/native.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bytes, hex, K, P } from "../../support/bytes.js";
import { scratch } from "../../support/scratch.js";
import { FREESTANDING } from "../../../bench/rigs/programs.js";
import { crossCompile, SOURCE } from "../../../bench/rigs/machines.js";
import { nodeSeal } from "./support.js";
import { compiler, testWith } from "../../support/needs.js";

const page = readFileSync(new URL("../../../docs/native.md", import.meta.url), "utf8");

testWith(compiler("m0"))("the C example seals a reading", () => {
  const source = join(scratch({ "example.c": /```c\n([^]*?)```/.exec(page)[1] }), "example.c");
  const [nonce, data] = [new Uint8Array(13).fill(1), bytes(P + "00".repeat(8))];
  const machine = crossCompile("m0", ["seal_reading"], [...FREESTANDING, source]);
  expect(machine.call("seal_reading", bytes(K), nonce, data).value).toBe(0);
  expect(hex(data)).toBe(hex(nodeSeal(bytes(K), nonce, bytes(P), 8)));
});

test("every function in the headers is listed", () => {
  const headers = ["sensorseal.h", "sensorseal_sensor.h"].map((name) => readFileSync(join(SOURCE, name), "utf8"));
  const names = [...headers.join("").matchAll(/^(?:void|SENSORSEAL_CHECKED \w+) sensorseal_(\w+)\(/gm)];
  expect(names.length).toBeGreaterThan(15);
  for (const [, name] of names) expect(page).toContain(`\`${name}\``);
});
