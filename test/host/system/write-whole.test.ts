// A built file goes wherever a plain write would have put it.
import { chmodSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeWhole } from "../../../host/system/files.js";
import { scratch } from "../../support/scratch.js";
import { describeWith, need, POSIX, testWith } from "../../support/needs.js";

describeWith(POSIX)("a built file", () => {
  test.for([0o600, 0o775])("keeps the mode %i of the one that it replaces", (mode) => {
    const path = join(scratch({ out: "old" }), "out");
    chmodSync(path, mode);
    writeWhole(path, "new");
    expect([readFileSync(path, "utf8"), statSync(path).mode & 0o777]).toEqual(["new", mode]);
  });

  test.for([
    ["old", "new"],
    ["missing", "new"],
    ["/dev/null", ""],
  ])("goes through a link to %s, which stays", ([destination, content]) => {
    const link = join(scratch({ old: "old" }), "link");
    symlinkSync(destination, link);
    writeWhole(link, "new");
    expect([lstatSync(link).isSymbolicLink(), readFileSync(link, "utf8")]).toEqual([true, content]);
  });

  // Root may write any folder.
  testWith(need(process.getuid?.() !== 0, "a user other than root"))(
    "needs no right to write its folder, if it exists",
    () => {
      const folder = scratch({ out: "old" });
      chmodSync(folder, 0o500);
      try {
        writeWhole(join(folder, "out"), "new");
      } finally {
        chmodSync(folder, 0o700);
      }
      expect(readFileSync(join(folder, "out"), "utf8")).toBe("new");
    },
  );
});
