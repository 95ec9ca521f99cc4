import { describe, expect, test } from "vitest";
import { resultIn, runScript } from "../../../sim/engines.js";
import * as lib from "../../../src/aes/index.js";
import { bundle } from "../../../host/toolchain/bundler/bundle.js";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import { hex } from "../../support/bytes.js";
import { nodeMode } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { testWith } from "../../support/needs.js";
import { ENGINES, real } from "../../support/engines.js";

const zeros = (length) => new Uint8Array(length);

describe.for([lib.aes, lib.fastAes])("after wipe, with %o", (expand) => {
  test.for([16, 24, 32])("a copy of a cipher of %i bytes refuses, whichever of the two was wiped", (length) => {
    for (const wiped of [0, 1]) {
      const cipher = expand(zeros(length).fill(7));
      const pair = [cipher, { ...cipher }];
      lib.wipe(pair[wiped]);
      for (const mode of [lib.ecbEncrypt, lib.ecbDecrypt, lib.cmac]) {
        expect(() => mode(pair[1 - wiped], zeros(16))).toThrow(/^wiped/);
      }
    }
  });

  test("no member of the cipher holds any of the key", () => {
    const cipher = expand(zeros(32).fill(7));
    lib.wipe(cipher);
    const arrays = Object.values(cipher).filter((member) => typeof member === "object" && member.length);
    expect(new Set(arrays.flatMap((array) => [...array]))).toEqual(new Set([0]));
  });

  test.for([lib.createCtr, lib.createCbcEncrypt, lib.createCbcDecrypt])("%o stops in mid-block", (create) => {
    const cipher = expand(zeros(16).fill(7));
    const streams = [cipher, { ...cipher }].map((either) => create(either, zeros(16)));
    for (const stream of streams) stream.update(zeros(3));
    lib.wipe(cipher);
    for (const stream of streams) expect(() => stream.update(zeros(1))).toThrow(/^wiped/);
  });

  test.for([16, 24, 32])("other ciphers and streams go on, even under a key of %i zeros", (length) => {
    const cipher = expand(zeros(length));
    const stream = lib.createCtr(cipher, zeros(16));
    const first = hex(stream.update(zeros(3)));
    lib.wipe(expand(zeros(length)));
    const expected = nodeMode("ctr", zeros(length), zeros(16), zeros(40));
    expect(first + hex(stream.update(zeros(37)))).toBe(expected);
    expect(lib.ecbDecrypt(cipher, Buffer.from(expected, "hex").subarray(0, 16))).toEqual(zeros(16));
  });
});

test("a bundle with no wipe carries none of its checks", async () => {
  expect(await buildModule("aes-cbc")).not.toContain("wiped");
});

for (const engine of ENGINES) {
  testWith(real(engine))(`copies and streams refuse in real ${engine}`, async () => {
    const app = `import { aes, createCtr, ecbDecrypt, ecbEncrypt, wipe } from "sensorseal/aes";
      const block = new Uint8Array(16), cipher = aes(block), copy = Object.assign({}, cipher);
      const stream = createCtr(cipher, block);
      stream.update(new Uint8Array(3));
      wipe(cipher);
      const tasks = [() => ecbEncrypt(copy, block), () => ecbDecrypt(copy, block), () => stream.update(new Uint8Array(1))];
      print("RESULT " + JSON.stringify(tasks.map((task) => { try { task(); } catch (error) { return error.message; } })));`;
    const code = await bundle({ input: `${scratch({ "app.js": app })}/app.js`, kind: "program" });
    expect(resultIn(await runScript(engine, code))).toEqual(["wiped", "wiped", "wiped"]);
  });
}
