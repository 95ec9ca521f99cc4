// The interpreters are held to Node, which the other tests hold to Crypto++.
import { expect, test } from "vitest";
import { marc4, ttmac } from "../../../src/legacy/index.js";
import { hex } from "../../support/bytes.js";
import { ENGINES, real } from "../../support/engines.js";
import { withModule } from "../../support/modules.js";
import { describeWith } from "../../support/needs.js";
import { counting } from "../aes/oracle.js";

/** A script that maps these rows, as JSON, through an expression in `row`. */
const each = (rows, expression) => `${JSON.stringify(rows)}.map(function (row) { return ${expression}; })`;
const codes = (rows, call) => each(rows, `codeOf(function () { m.${call}(counting(row[0]), counting(1), row[1]); })`);

for (const engine of ENGINES) {
  describeWith(real(engine))(`in real ${engine}`, () => {
    test("marc4 takes views, from the shortest key to the longest, and refuses with its codes", async () => {
      const rows = [[1, 300, 0], [256, 17], [7, 0], [16, 1, 771]]; // prettier-ignore
      const wrong = [[0], [257], [5, -1], [5, 1.5], [5, "1"], [5, null], [5, 2 ** 31]];
      const body = `return [${each(rows, "hex(m.marc4(counting(row[0]), counting(row[1]), row[2]))")},
        ${codes(wrong, "marc4")}, codeOf(function () { m.marc4("key", counting(1)); })];`;
      expect(await withModule(engine, "marc4", body)).toEqual([
        rows.map(([key, data, discard]) => hex(marc4(counting(key), counting(data), discard))),
        ["key", "key", ...Array(5).fill("discard")],
        "bytes",
      ]);
    });

    test("ttmac takes views, at each edge of the padding and each length, and refuses with its codes", async () => {
      const rows = [[0, 4], [55, 8], [56, 12], [63, 16], [64, 20], [120]]; // prettier-ignore
      const wrong = [[19], [20, 0], [20, 10], [20, 24], [20, "8"], [20, null]];
      const body = `return [${each(rows, "hex(m.ttmac(counting(20), counting(row[0]), row[1]))")},
        ${codes(wrong, "ttmac")}, codeOf(function () { m.ttmac(counting(20), "abc"); })];`;
      expect(await withModule(engine, "ttmac", body)).toEqual([
        rows.map(([data, length]) => hex(ttmac(counting(20), counting(data), length))),
        ["key", ...Array(5).fill("length")],
        "bytes",
      ]);
    });

    test("sameTag finds a change at either end, and another length", async () => {
      const body = `function changed(at) { var tag = counting(20); tag[at] ^= 128; return tag; }
        return [counting(20), new Int8Array(counting(20)), changed(0), changed(19), counting(0)]
          .map(function (tag) { return m.sameTag(counting(20), tag); });`;
      expect(await withModule(engine, "ttmac", body)).toEqual([true, true, false, false, false]);
    });
  });
}
