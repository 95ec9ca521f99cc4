// Ways in which an app shows a key without meaning to: by printing the object that holds it.
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { currentKeys } from "../../../../host/keys/device.js";
import { showsKey } from "../../../../host/toolchain/flash/key-filter.js";
import { aes, fastAes } from "../../../../src/aes/index.js";

const [SHED, OTHER] = ["11", "22"].map((byte) => ({ name: "shed", secret: byte.repeat(16), id: 7, keyId: 0 }));
const wordsOf = (key, read) => [0, 4, 8, 12].map((at) => Buffer.from(key)[read](at));

test.for([
  ["JSON of its array", (key) => JSON.stringify(key)],
  ["JSON of that JSON", (key) => JSON.stringify(JSON.stringify({ key }))],
  ["a printed cipher", (key) => inspect(aes(key).words_)],
  ["JSON of a fast cipher", (key) => JSON.stringify(fastAes(key).words_)],
  ["big-endian words", (key) => wordsOf(key, "readUInt32BE").join()],
  ["little-endian words in hex", (key) => `${wordsOf(key, "readUInt32LE").map((word) => word.toString(16))}`],
  ["a URL", (key) => escape(Buffer.from(key.subarray(0, 5)).toString("latin1"))],
])("a key is found in %s", ([, spell]) => {
  for (const name of ["bindKey", "uplinkKey", "downlinkKey"]) {
    const text = Buffer.from(`Error: bad ${spell(currentKeys(SHED)[name])}`);
    expect([showsKey(text, SHED), showsKey(text, OTHER)], name).toEqual([true, false]);
  }
});
