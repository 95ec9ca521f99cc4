// The native modes in real 32-bit ARM Espruino, beside the portable ones, at what only that interpreter allows.
import { expect, test } from "vitest";
import { libraryFor } from "../../../bench/rigs/library.js";
import { buildModule } from "../../../host/toolchain/bundler/modules.js";
import { resultIn, runScript, storeFiles } from "../../../sim/engines.js";
import { bytes, hex } from "../../support/bytes.js";
import { real } from "../../support/engines.js";
import { describeWith } from "../../support/needs.js";
import { nodeCcm, nodeMode } from "../../support/oracle.js";
import { scratch } from "../../support/scratch.js";
import { nistCases, VECTORS } from "../../support/vectors.js";

const counting = (length) => Uint8Array.from({ length }, (_, i) => i * 7 + length);
const [key, iv] = [counting(32), counting(16)];
const NAMES = "aes, cbcDecrypt, cbcEncrypt, ccmOpen, ccmSeal, ctr, dropTables, ecbDecrypt, ecbEncrypt, wipe";

const PRELUDE = `
  function counting(length) { return new Uint8Array(length).map(function (_, i) { return i * 7 + length; }); }
  function hex(b) { var t = ""; for (var i = 0; i < b.length; i++) t += (256 + b[i]).toString(16).substr(1); return t; }
  function outcome(task) { try { return hex(task()); } catch (error) { return error.message; } }`;

async function run(m, body, files = {}) {
  const folder = scratch();
  await storeFiles("espruino-arm", folder, { m, ...files });
  const script = `${PRELUDE}\nprint("RESULT " + JSON.stringify((function (m) {${body}})(require("m"))));`;
  return resultIn(await runScript("espruino-arm", script, { folder }));
}

describeWith(real("espruino-arm", "native"))("in real ARM Espruino", () => {
  let built;
  const native = () => (built ??= libraryFor(NAMES));

  test("each length gives node:crypto's result, in a buffer of that length, and decrypts in place", async () => {
    const lengths = [0, 16, 32, 272];
    const result = await run(
      await native(),
      `var c = m.aes(counting(32)), iv = counting(16), n = counting(13);
       return [${lengths}].map(function (length) {
         var d = counting(length), cbc = m.cbcEncrypt(c, iv, d), ecb = m.ecbEncrypt(c, d), ccm = m.ccmSeal(c, n, d, 8, iv);
         return [cbc, ecb, m.ctr(c, iv, counting(length + 1)), ccm, m.ccmOpen(c, n, ccm, 8, iv)]
           .map(function (made) { return hex(made.buffer); })
           .concat(hex(m.cbcDecrypt(c, iv, cbc, cbc) && cbc), hex(m.ecbDecrypt(c, ecb, ecb) && ecb));
       });`,
    );
    expect(result).toEqual(
      lengths
        .map(counting)
        .map((data) => [
          nodeMode("cbc", key, iv, data),
          nodeMode("ecb", key, null, data),
          nodeMode("ctr", key, iv, counting(data.length + 1)),
          nodeCcm(key, counting(13), data, 8, iv),
          ...Array(3).fill(hex(data)),
        ]),
    );
  });

  test("views past their buffers, bare buffers, equal arrays and wrong arguments do as in the portable library", async () => {
    const body = `var c = m.aes(counting(16)), iv = counting(16), n = counting(13), d = counting(32);
      function over(length) { return counting(length + 20).subarray(25, 25 + length); }
      function same() { var out = counting(32); m.ctr(c, iv, d, out); return out.join().concat(d.join()).split(","); }
      var guard = counting(80);
      return [
        function () { return m.cbcEncrypt(m.aes(over(16)), over(16), over(32)); },
        function () { return m.cbcDecrypt(c, over(16), d); },
        function () { return m.ctr(c, iv, d, over(32)); },
        function () { return m.ctr(c, iv, counting(40).subarray(50, 58)); },
        function () { m.ctr(c, iv, d, guard.subarray(70, 110)); return guard; },
        function () { return m.ccmSeal(c, over(13), over(20), 4, over(9)); },
        function () { return m.ccmSeal(c, over(13), over(20), 4); },
        function () { return m.ccmOpen(c, n, over(20), 4); },
        function () { return m.cbcDecrypt(c, iv.buffer, d.buffer, new ArrayBuffer(33)); },
        function () { return m.ctr(c, iv, new Int8Array(d.buffer), new Uint8ClampedArray(32)); },
        same,
        function () { return m.ctr(c, counting(15), d); },
        function () { return m.ctr(c, counting(17), d); },
        function () { return m.ctr(c, new Uint16Array(16), d); },
        function () { return m.ctr(c, iv, new Uint24Array(16)); },
        function () { return m.ctr(c, iv, "text"); },
        function () { return m.ctr(c, iv, d, iv); },
        function () { return m.ecbDecrypt(c, n); },
        function () { return m.ccmSeal(c, counting(6), d, 4); },
        function () { return m.ccmSeal(c, n, d, 18); },
        function () { return m.ccmOpen(c, n, counting(0), 4); },
        function () { var copy = Object.assign({}, c); m.wipe(c); return m.cbcEncrypt(copy, iv, d); }
      ].map(outcome);`;
    const wanted = await run(await libraryFor(NAMES, "portable"), body);
    expect(await run(await native(), body)).toEqual(wanted);
    expect(wanted.slice(-11).join()).toBe("iv,iv,bytes,bytes,bytes,out,unpadded,nonce,tag,auth,wiped");
  });

  test("it goes on as E.defrag() moves the code and the cipher", async () => {
    const result = await run(
      await native(),
      `var ballast = [], i, made = [], places = {};
       for (i = 0; i < 6; i++) ballast.push(new Uint8Array(1500 + 13 * i));
       var c = m.aes(counting(32)), iv = counting(16), d = counting(48);
       for (i = 0; i < 6; i++) {
         ballast.pop();
         E.defrag();
         places[E.getAddressOf(c.w, true)] = 1;
         made.push(hex(m.cbcEncrypt(c, iv, d)), hex(m.cbcDecrypt(c, iv, m.cbcEncrypt(c, iv, d))));
       }
       return { made: made, places: Object.keys(places).length };`,
    );
    expect(result.made).toEqual(
      Array(6)
        .fill([nodeMode("cbc", key, iv, counting(48)), hex(counting(48))])
        .flat(),
    );
    expect(result.places).toBeGreaterThan(1);
  });

  test("a message with no room for a copy is encrypted in place", async () => {
    const result = await run(
      await buildModule("aes-cbc-thumb"),
      `var c = m.aes(counting(32)), big = new Uint8Array(4000), ballast = [];
       while (process.memory().free * 13 > 3900) ballast.push(new Uint8Array(500));
       E.getErrorFlags();
       m.cbcEncrypt(c, counting(16), big, big);
       return [process.memory().free * 13 < 4000, hex(big.subarray(3984)), E.getErrorFlags()];`,
    );
    expect(result).toEqual([true, nodeMode("cbc", key, iv, new Uint8Array(4000)).slice(-32), []]);
  });

  test("tables in Storage, and ciphers from and for a portable module", async () => {
    const result = await run(
      await buildModule("aes-cbc-thumb"),
      `var p = require("portable"), k = counting(32), iv = counting(16), theirs = p.aes(k), storage = require("Storage");
       storage.write("sbox", theirs.t.sbox);
       var stored = m.aes(k, { sbox: new Uint8Array(E.toArrayBuffer(storage.read("sbox"))) });
       var made = m.cbcEncrypt(theirs, iv, iv);
       return [made, m.cbcEncrypt(stored, iv, iv), m.cbcDecrypt(stored, iv, made), p.cbcDecrypt(m.aes(k), iv, made)].map(hex);`,
      { portable: await buildModule("aes-cbc") },
    );
    expect(result).toEqual([...Array(2).fill(nodeMode("cbc", key, iv, iv)), hex(iv), hex(iv)]);
  });

  test("no message leaves a variable behind, and dropTables frees the code", async () => {
    const [before, loaded, later, dropped] = await run(
      await native(),
      `var used = new Int16Array(4), k = counting(16), d = counting(32), n = counting(13), c, i;
       function work() { m.ccmOpen(c, n, m.ccmSeal(c, n, m.cbcDecrypt(c, k, m.ctr(c, k, d.buffer), d), 4), 4); }
       c = m.aes(k); work(); c = 0; m.dropTables();
       used[0] = process.memory().usage;
       c = m.aes(k); work();
       used[1] = process.memory().usage;
       for (i = 0; i < 10; i++) work();
       i = undefined;
       used[2] = process.memory().usage;
       c = 0; m.dropTables();
       used[3] = process.memory().usage;
       return [].slice.call(used);`,
    );
    expect([later, dropped]).toEqual([loaded, before]);
    expect(loaded - before).toBeLessThanOrEqual(230);
  });

  describeWith(VECTORS)("NIST's multi-block cases", () => {
    test.for([128, 192, 256])("CBC with %i bits", async (bits) => {
      const cases = nistCases(`nist-aes/CBCMMT${bits}.rsp`);
      const files = cases.map(({ KEY, IV, PLAINTEXT, CIPHERTEXT, DECRYPT }) =>
        JSON.stringify(
          [KEY, IV, DECRYPT ? CIPHERTEXT : PLAINTEXT]
            .map((text) => Buffer.from(bytes(text)).toString("base64"))
            .concat(+DECRYPT),
        ),
      );
      const result = await run(
        await buildModule("aes-cbc-thumb"),
        `for (var made = [], i = 0; i < ${cases.length}; i++) {
           var one = require("Storage").readJSON("" + i), given = one.slice(0, 3).map(function (text) { return E.toUint8Array(atob(text)); });
           made.push(hex((one[3] ? m.cbcDecrypt : m.cbcEncrypt)(m.aes(given[0]), given[1], given[2])));
         }
         return made;`,
        { ...files },
      );
      expect(result).toEqual(cases.map(({ PLAINTEXT, CIPHERTEXT, DECRYPT }) => (DECRYPT ? PLAINTEXT : CIPHERTEXT)));
    });
  });
});
