// What an interpreter could get wrong beyond the conformance suite: empty and offset views, carries, and errors.
import { expect, test } from "vitest";
import { hex } from "../../support/bytes.js";
import { nodeMode } from "../../support/oracle.js";
import { withModule } from "../../support/modules.js";
import { counting, nobleCmac, nodeCs3, nodeGcm, nonceForCounter } from "./oracle.js";
import { describeWith, testWith } from "../../support/needs.js";
import { ENGINES, real } from "../../support/engines.js";

const [key, iv] = [counting(24), counting(16)];

for (const engine of ENGINES) {
  describeWith(real(engine))(`in real ${engine}`, () => {
    test.for([
      ["aes-cfb", "cfbEncrypt", "cfbDecrypt", [0, 1, 17], (data) => nodeMode("cfb", key, iv, data)],
      ["aes-ofb", "ofb", "ofb", [0, 1, 17], (data) => nodeMode("ofb", key, iv, data)],
      ["aes-cbc-cts", "cbcCtsEncrypt", "cbcCtsDecrypt", [16, 17, 33], (data) => nodeCs3(key, iv, data)],
    ])("%s encrypts views, and decrypts in place", async ([name, encrypt, decrypt, lengths, oracle]) => {
      const body = `var c = m.aes(counting(24)), iv = counting(16);
        return [${lengths}].map(function (length) {
          var data = counting(length), made = hex(m.${encrypt}(c, iv, data));
          m.${encrypt}(c, iv, data, data);
          return [made, hex(m.${decrypt}(c, iv, data, data))];
        }).concat(codeOf(function () { m.${encrypt}(c, counting(15), iv); }));`;
      const expected = lengths.map(counting).map((data) => [oracle(data), hex(data)]);
      expect(await withModule(engine, name, body)).toEqual([...expected, "iv"]);
    });

    test("aes-cmac takes views", async () => {
      const body = `var c = m.aes(counting(24));
        return [0, 15, 17, 32].map(function (length) { return hex(m.cmac(c, counting(length))); });`;
      const expected = [0, 15, 17, 32].map((length) => nobleCmac(key, counting(length)));
      expect(await withModule(engine, "aes-cmac", body)).toEqual(expected);
    });

    test("aes-gcm wraps its counter, takes views and short tags, and names wrong arguments", async () => {
      const nonce = nonceForCounter(key, "80ffffffffffffffffffffff" + "fffffffe");
      const body = `var c = m.aes(counting(24)), n = counting(12), empty = m.gcmSeal(c, counting(1), counting(0), 4, n);
        return [
          hex(m.gcmSeal(c, new Uint8Array([${[...nonce]}]), counting(33), 13)),
          hex(empty),
          m.gcmOpen(c, counting(1), empty, 4, n).length
        ].concat([
          function () { m.gcmSeal(c, counting(0), n, 16); },
          function () { m.gcmSeal(c, n, n, "16"); },
          function () { m.gcmSeal(c, n, n, 6); },
          function () { m.gcmSeal(c, n, "text", 16); },
          function () { m.gcmOpen(c, n, n, 16); }
        ].map(codeOf));`;
      expect(await withModule(engine, "aes-gcm", body)).toEqual([
        nodeGcm(key, nonce, counting(33), 13),
        nodeGcm(key, counting(1), counting(0), 4, counting(12)),
        0,
        ...["nonce", "tag", "tag", "bytes", "auth"],
      ]);
    });
  });
}

testWith(real("espruino-arm"))("in real ARM Espruino, GCM holds on to no memory between messages", async () => {
  const body = `var c = m.aes(counting(16)), n = counting(12), free = new Int32Array(3);
    for (var i = 0; i < 3; i++) { m.gcmOpen(c, n, m.gcmSeal(c, n, n, 16), 16); free[i] = process.memory().free; }
    return free[1] - free[2];`;
  expect(await withModule("espruino-arm", "aes-gcm", body)).toBe(0);
});
