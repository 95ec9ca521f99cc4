// The shipped Thumb module in real 32-bit ARM Espruino, which has a Puck.js's 2,630 variables.
import { expect, test } from "vitest";
import { eachVector } from "../../../firmware/conformance/vectors.js";
import { resultIn, runScript, storeFiles } from "../../../sim/engines.js";
import { bundle } from "../../../host/toolchain/bundler/bundle.js";
import { ownModule } from "../../../host/system/package.js";
import { hex } from "../../support/bytes.js";
import { scratch } from "../../support/scratch.js";
import { nodeSeal } from "./support.js";
import { thumbModule } from "../../../bench/rigs/modules.js";
import { describeWith } from "../../support/needs.js";
import { real } from "../../support/engines.js";

const counting = (length) => Uint8Array.from({ length }, (_, i) => i * 7 + length);
const expected = (length) => nodeSeal(counting(16), counting(13), counting(length), 4);

const PRELUDE = `
  function counting(length) { return new Uint8Array(length).map(function (_, i) { return i * 7 + length; }); }
  function hex(b) { var t = ""; for (var i = 0; i < b.length; i++) t += (256 + b[i]).toString(16).substr(1); return t; }
  function codeOf(task) { try { task(); } catch (error) { return error.message; } }
  // Leaves free only scraps between the strings that it keeps.
  function fragment(spare) {
    var kept = [];
    for (var n = (process.memory().free - spare) / 8; n > 0; n--) kept.push("a string of two" + n, n + 0.5);
    for (var i = 0; i < kept.length; i += 2) kept[i] = 0;
    return kept;
  }`;

async function run(modules, body) {
  const folder = scratch();
  await storeFiles("espruino-arm", folder, modules);
  const script = `${PRELUDE}\nprint("RESULT " + JSON.stringify((function () {${body}})()));`;
  return resultIn(await runScript("espruino-arm", script, { folder }));
}

describeWith(real("espruino-arm", "native", "aes"))("in real ARM Espruino", () => {
  test("the module passes the conformance suite", async () => {
    // The other modes' vectors would be skipped, and the board has no room to spare for them.
    const vectors = [];
    eachVector((vector) => vector.forward === "ccmSeal" && vectors.push(vector));
    const runner = await bundle({ input: ownModule("firmware/conformance/runner"), kind: "module" });
    const [total, results] = await run(
      { thumb: await thumbModule(), runner, ...vectors.map((vector) => JSON.stringify(vector)) },
      `return [process.memory().total, require("runner").runConformance(require("thumb"), function (visit) {
         for (var i = 0; i < ${vectors.length}; i++) visit(require("Storage").readJSON("" + i));
       })];`,
    );
    expect([total, results.failed]).toEqual([2630, []]);
    expect(results.passed).toBeGreaterThanOrEqual(9);
  });

  test("empty and long messages and views work, and wrong arguments give their codes", async () => {
    const result = await run(
      { thumb: await thumbModule() },
      `var m = require("thumb"), c = m.aes(counting(16)), n = counting(13);
       var wide = new Uint8Array(40); wide.set(counting(5), 3);
       return {
         sealed: [0, 1, 16, 17, 1100].map(function (length) {
           var sealed = m.ccmSeal(c, n, counting(length), 4), opened = m.ccmOpen(c, n, sealed, 4);
           return opened.length == length && E.CRC32(opened) == E.CRC32(counting(length)) && hex(sealed);
         }),
         view: hex(m.ccmSeal(c, n, new Uint8Array(wide.buffer, 3, 5), 4)),
         codes: [
           function () { m.aes(counting(15)); },
           function () { m.ccmSeal(c, counting(6), n, 4); },
           function () { m.ccmSeal(c, counting(269), n, 4); },
           function () { m.ccmSeal(c, n, n, 18); },
           function () { m.ccmSeal(c, n, n, "4"); },
           function () { m.ccmSeal(c, n, "text", 4); },
           function () { m.ccmSeal(c, n, new Uint16Array(4), 4); },
           function () { m.ccmOpen(c, n, n, 4); }
         ].map(codeOf)
       };`,
    );
    expect(result).toEqual({
      sealed: [0, 1, 16, 17, 1100].map((length) => hex(expected(length))),
      view: hex(expected(5)),
      codes: ["key", "nonce", "nonce", "tag", "tag", "bytes", "bytes", "auth"],
    });
  });

  test("a view that runs past its buffer is refused as data, and ends in zeros as a key or nonce", async () => {
    const result = await run(
      { thumb: await thumbModule() },
      `var m = require("thumb"), c = m.aes(counting(16)), n = counting(13), d = counting(5);
       var key = counting(10).subarray(0, 16);
       var views = [counting(6).subarray(0, 8), counting(6).subarray(2, 7), counting(40).subarray(50, 58)];
       return {
         codes: views.map(function (v) {
           return [
             function () { m.ccmSeal(c, n, v, 4); },
             function () { m.ccmOpen(c, n, v, 4); },
             function () { m.ccmSeal(c, n, d, 4, v); }
           ].map(codeOf);
         }),
         sealed: [
           m.ccmSeal(c, counting(6).subarray(0, 8), d, 4),
           m.ccmSeal(m.aes(key), n, d, 4),
           m.ccmSeal(c, n.buffer, d.buffer, 4, counting(6).subarray(2, 6))
         ].map(hex)
       };`,
    );
    const padded = (length, to) => Buffer.concat([counting(length)], to);
    expect(result.codes.flat()).toEqual(Array(9).fill("bytes"));
    expect(result.sealed).toEqual(
      [
        nodeSeal(counting(16), padded(6, 8), counting(5), 4),
        nodeSeal(padded(10, 16), counting(13), counting(5), 4),
        nodeSeal(counting(16), counting(13), counting(5), 4, counting(6).subarray(2)),
      ].map(hex),
    );
  });

  test("sealing works in fragmented memory, with E.defrag() moving code and buffers between calls", async () => {
    const result = await run(
      { thumb: await thumbModule() },
      `var ballast = [], i;
       for (i = 0; i < 4; i++) ballast.push(new Uint8Array(3300));
       var m = require("thumb"), c = m.aes(counting(16));
       var sealed = [], addresses = {};
       for (i = 0; i < 4; i++) {
         ballast.pop();
         var scraps = fragment(150);
         sealed.push(hex(m.ccmSeal(c, counting(13), counting(300), 4)));
         scraps = undefined;
         E.defrag();
         sealed.push(hex(m.ccmSeal(c, counting(13), counting(15), 4)));
         for (var name in c) addresses[E.getAddressOf(c[name], true)] = 1;
       }
       return { sealed: sealed, places: Object.keys(addresses).length };`,
    );
    expect(result.sealed).toEqual(
      Array(4)
        .fill([hex(expected(300)), hex(expected(15))])
        .flat(),
    );
    expect(result.places).toBeGreaterThan(1);
  });

  test("a message that does not fit gives an error, and the next one works", async () => {
    const result = await run(
      { thumb: await thumbModule() },
      `var m = require("thumb"), c = m.aes(counting(16)), big = new Uint8Array(18000);
       var code = codeOf(function () { m.ccmSeal(c, counting(13), big, 4); });
       return [code, hex(m.ccmSeal(c, counting(13), counting(1), 4))];`,
    );
    expect(result).toEqual(["memory", hex(expected(1))]);
  });
});
