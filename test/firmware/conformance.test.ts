import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { conformance } from "../../firmware/conformance/index.js";
import { resultIn, runScript, storeFiles } from "../../sim/engines.js";
import { createBoard } from "../../sim/index.js";
import * as library from "../../src/aes/index.js";
import { findBoard } from "../../host/toolchain/boards.js";
import { bundle } from "../../host/toolchain/bundler/bundle.js";
import { MODULE_BUDGETS } from "../../host/toolchain/bundler/modules.js";
import { ownModule } from "../../host/system/package.js";
import { scratch } from "../support/scratch.js";
import { testWith } from "../support/needs.js";
import { real } from "../support/engines.js";

const shipped = (name) => readFileSync(new URL(`../../dist/device/${name}.js`, import.meta.url), "latin1");
const RUN = `print("RESULT "+JSON.stringify(require("suite").conformance(require("module"))))`;
let suite;

beforeAll(async () => {
  suite = await bundle({ input: ownModule("firmware/conformance/index"), kind: "module" });
});

function expectPass(results) {
  expect(results.failed).toEqual([]);
  expect(results.passed).toBeGreaterThan(0);
}

test("the library passes, with either profile", () => {
  expectPass(conformance(library));
  expectPass(conformance({ ...library, aes: library.fastAes }));
});

test("the suite fails a cipher with one wrong table entry, and an open that checks nothing", () => {
  const tables = library.createTables();
  tables.sbox[0x53] ^= 1;
  expect(conformance({ ...library, aes: (key) => library.aes(key, tables) }).failed).not.toEqual([]);
  let last;
  const ccmSeal = (cipher, nonce, data, ...rest) => library.ccmSeal(cipher, nonce, (last = data), ...rest);
  expect(conformance({ aes: library.aes, ccmSeal, ccmOpen: () => last }).passed).toBe(0);
});

// Curve25519 has its vectors in native/curve.test.ts, since the self-test does not carry it.
const MODULES = Object.keys(MODULE_BUDGETS).filter((name) => name !== "curve25519-thumb");

describe.for(MODULES)("dist/device/%s.js", (name) => {
  const thumb = name.includes("thumb");

  test("passes in the simulator", () => {
    const files = { suite: Buffer.from(suite), module: Buffer.from(shipped(name)) };
    const board = createBoard({ firmware: { board: findBoard("PUCKJS") }, files });
    board.powerOn();
    board.evaluate(RUN);
    expectPass(resultIn(board.log.join("\n")));
  });

  for (const engine of thumb ? ["espruino-arm"] : ["espruino", "espruino-arm"]) {
    testWith(real(engine), thumb && real(engine, "native"))(`passes in real ${engine}, from Storage`, async () => {
      const folder = scratch();
      await storeFiles(engine, folder, { suite, module: shipped(name) });
      expectPass(resultIn(await runScript(engine, RUN, { folder })));
    });
  }

  if (!thumb) {
    testWith(real("jerry"))("passes in real JerryScript", async () => {
      const modules = `var loaded={suite:{},module:{}};function require(n){return loaded[n]}
        (function(exports){${suite}})(loaded.suite);(function(exports){${shipped(name)}})(loaded.module);`;
      expectPass(resultIn(await runScript("jerry", modules + RUN)));
    });
  }
});
