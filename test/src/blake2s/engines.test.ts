import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { resultIn, runScript } from "../../../sim/engines.js";
import { compress, initialWords } from "../../../src/blake2s/compress.js";
import { bundle } from "../../../host/toolchain/bundler/bundle.js";
import { ownModule } from "../../../host/system/package.js";
import { withModule } from "../../support/modules.js";
import { counting } from "../aes/oracle.js";
import { bytes } from "../../support/bytes.js";
import { describeWith } from "../../support/needs.js";
import { ENGINES, real } from "../../support/engines.js";

const nodeDigest = (data) => createHash("blake2s256").update(data).digest("hex");

/** The function that the manual gives for a file in Storage. */
const RECIPE = /```js\n(function digestFile[^]*?\n})/.exec(
  readFileSync(new URL("../../../docs/aes.md", import.meta.url), "utf8"),
)[1];

for (const engine of ENGINES) {
  describeWith(real(engine))(`in real ${engine}`, () => {
    test("pieces, views and the largest words give the right digest, and wrong options their codes", async () => {
      const body = `var hash = m.createBlake2s(), ones = new Uint8Array(64);
        [0, 1, 63, 0, 65].forEach(function (length) { hash.update(counting(length)); });
        for (var i = 0; i < 64; i++) ones[i] = i & 4 ? 255 : (i & 3) == 3 ? 128 : 0;
        return [hex(hash.digest()), hex(m.blake2s(ones)), codeOf(hash.digest)].concat(
          [{ length: 33 }, { length: "16" }, { length: 1.5 },
           { key: counting(33) }, { key: "k" }, counting(4), null]
            .map(function (options) { return codeOf(function () { m.blake2s(ones, options); }); }));`;
      expect(await withModule(engine, "blake2s", body)).toEqual([
        nodeDigest(Buffer.concat([1, 63, 65].map(counting))),
        nodeDigest(bytes("00000080ffffffff".repeat(8))),
        ...["finished", "length", "length", "length", "key", "bytes", "option", "option"],
      ]);
    });

    test("byte counts past 2^31 and 2^32 compress as they do in Node", async () => {
      const counts = [2 ** 31 + 64, 2 ** 32 + 64, 2 ** 45 + 2 ** 31];
      const state = initialWords();
      for (const count of counts) compress(state, new Int32Array(16), count, false);
      const script = `var exports = {}; ${await bundle({ input: ownModule("src/blake2s/compress"), kind: "module" })}
        var state = exports.initialWords();
        [${counts}].forEach(function (count) { exports.compress(state, new Int32Array(16), count, false); });
        print("RESULT [" + state.join(",") + "]");`;
      expect(resultIn(await runScript(engine, script))).toEqual([...state]);
    });

    if (engine === "jerry") return;

    test("the manual's recipe digests Storage files, plain and keyed, in the same memory at any length", async () => {
      const files = { short: counting(260), long: counting(1100), keyed: Uint8Array.from({ length: 64 }, (_, i) => i) };
      // The wrapper notes the memory in use each time that the recipe hands over a piece.
      const body = `${RECIPE}
        var create = m.createBlake2s, peak;
        m.createBlake2s = function (options) {
          var hash = create(options), update = hash.update;
          hash.update = function (data) { peak = Math.max(peak, process.memory().usage); return update(data); };
          return hash;
        };
        function measure(name) {
          peak = 0;
          var before = process.memory().usage;
          return [digestFile(name), peak - before];
        }
        var key = new Uint8Array(32).map(function (_, i) { return i; });
        var absent = codeOf(function () { digestFile("absent"); });
        return [measure("short"), measure("long"), digestFile("keyed", { key: key }), absent];`;
      const [short, long, keyed, absent] = await withModule(engine, "blake2s", body, files);
      expect([short[0], long[0]]).toEqual([nodeDigest(files.short), nodeDigest(files.long)]);
      expect(keyed).toBe("8975b0577fd35566d750b362b0897a26c399136df07bababbde6203ff2954ed4");
      expect(absent).toBe("no such file: absent");
      expect(short[1]).toBeLessThan(160);
      expect(long[1]).toBeLessThanOrEqual(short[1]);
    });
  });
}
