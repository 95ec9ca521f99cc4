import fc from "fast-check";
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { marc4 } from "../../../src/legacy/index.js";
import { anyBytes, bytes, hex } from "../../support/bytes.js";
import { need, SLOW, testWith } from "../../support/needs.js";
import { counting } from "../aes/oracle.js";

const LONG_KEY = "1ada31d5cf688221c109163908ebe51debb46227c6cc8b37641910833222772a";

test.for([
  ["0102030405", 0, "b2396305f03dc027ccc3524a0a1118a8"],
  ["0102030405", 240, "28cb1132c96ce286421dcaadb8b69eae"],
  ["0102030405", 4096, "ff25b58995996707e51fbdf08b34d875"],
  ["833222772a", 16, "20f060c2f2e5126501d3d4fea10d5fc0"],
  ["833222772a", 1536, "6251d87fd4aaae9a7e4ad5c217d3f300"],
  ["0102030405060708090a0b0c0d0e0f10", 768, "eccbe13de1fcc91c11a0b26c0bc8fa4d"],
  ["0102030405060708090a0b0c0d0e0f10", 3072, "c05d88abd50357f935a63c59ee537623"],
  [LONG_KEY, 1008, "5f40d59ec1b03b33738efa60b2255d31"],
  [LONG_KEY, 256, "f8cb6274db99b80b1d2012a98ed48f0e"],
  [LONG_KEY, undefined, "f8cb6274db99b80b1d2012a98ed48f0e"],
])("RFC 6229: key %s at offset %s", ([key, offset, keystream]) => {
  expect(hex(marc4(bytes(key), new Uint8Array(16), offset))).toBe(keystream);
});

/** Node has RC4 only behind a flag, so it runs in another process. A case is a key and data, in hex. */
function nodeRc4(cases) {
  const script = `JSON.stringify(JSON.parse(fs.readFileSync(0)).map(([key, data]) =>
    require("crypto").createCipheriv("rc4", Buffer.from(key, "hex"), null).update(data, "hex", "hex")))`;
  const options = { input: JSON.stringify(cases), stdio: "pipe" };
  return JSON.parse(execFileSync(process.execPath, ["--openssl-legacy-provider", "-p", script], options));
}

function nodeHasRc4() {
  try {
    return nodeRc4([["0102030405", "00"]]);
  } catch {
    return false;
  }
}

testWith(SLOW ?? need(nodeHasRc4(), "Node with OpenSSL's legacy provider"))("it agrees with node:crypto", () => {
  const cases = fc.sample(fc.tuple(anyBytes(1, 256), anyBytes(0, 600), fc.nat(600)), 200);
  const answers = nodeRc4(cases.map(([key, data, discard]) => [hex(key), "00".repeat(discard) + hex(data)]));
  expect(cases.map((values) => hex(marc4(...values)))).toEqual(answers.map((all, at) => all.slice(cases[at][2] * 2)));
});

test("it undoes itself, and changes neither argument", () => {
  const [key, data] = [counting(256), counting(300)];
  expect(marc4(key, marc4(key, data))).toEqual(counting(300));
  expect([key, data, marc4(key, counting(0))]).toEqual([256, 300, 0].map(counting));
});

test("wrong keys and text are refused", () => {
  for (const length of [0, 257]) expect(() => marc4(counting(length), counting(1))).toThrow(/^key: .* 1 to 256 bytes/);
  expect(() => marc4("secret", counting(1))).toThrow(/^bytes: /);
  expect(() => marc4(counting(5), "abc")).toThrow(/^bytes: /);
});

test.for([-1, 1.5, "256", null, NaN, Infinity, 2 ** 31, true])("a discard of %s is refused", (discard) => {
  expect(() => marc4(counting(5), counting(1), discard)).toThrow(/^discard: /);
});
