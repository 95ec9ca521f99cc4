import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { ownModule } from "../../../host/system/package.js";
import { bundle } from "../../../host/toolchain/bundler/bundle.js";
import { resultIn, runScript } from "../../../sim/engines.js";
import { initialWords } from "../../../src/blake2b/compress.js";
import { bytes, hex } from "../../support/bytes.js";
import { ENGINES, real } from "../../support/engines.js";
import { withModule } from "../../support/modules.js";
import { describeWith } from "../../support/needs.js";
import { counting } from "../aes/oracle.js";
import { COUNTS, wideCompress } from "./oracle.js";

for (const engine of ENGINES) {
  describeWith(real(engine))(`in real ${engine}`, () => {
    test("pieces, views and the largest words give the right digest, and wrong options their codes", async () => {
      const body = `var hash = m.createBlake2b(), edges = new Uint8Array(128);
        [0, 1, 127, 0, 129].forEach(function (length) { hash.update(counting(length)); });
        for (var i = 0; i < 128; i++) edges[i] = i & 8 ? 255 : (i & 3) == 3 ? 128 : 0;
        return [hex(hash.digest()), hex(m.blake2b(edges)), codeOf(hash.digest)].concat(
          [{ length: 65 }, { length: "16" }, { length: 1.5 }, { key: counting(65) }, { salt: counting(17) }, { key: "k" }, null]
            .map(function (options) { return codeOf(function () { m.blake2b(edges, options); }); }));`;
      const messages = [
        Buffer.concat([1, 127, 129].map(counting)),
        bytes("0000008000000080ffffffffffffffff".repeat(8)),
      ];
      expect(await withModule(engine, "blake2b", body)).toEqual([
        ...messages.map((data) => createHash("blake2b512").update(data).digest("hex")),
        ...["finished", "length", "length", "length", "key", "salt", "bytes", "option"],
      ]);
    });

    test("byte counts past 2^31 and 2^32 compress as they do in 64-bit arithmetic", async () => {
      const script = `var exports = {}; ${await bundle({ input: ownModule("src/blake2b/compress"), kind: "module" })}
        print("RESULT [" + [${COUNTS}].map(function (count) {
          var state = exports.initialWords();
          exports.compress(state, new Int32Array(32), count, false);
          return "[" + state.join(",") + "]";
        }).join(",") + "]");`;
      expect(resultIn(await runScript(engine, script)).map((words) => hex(Int32Array.from(words).buffer))).toEqual(
        COUNTS.map((count) => wideCompress(initialWords(), new Uint8Array(128), count, false)),
      );
    });
  });
}
