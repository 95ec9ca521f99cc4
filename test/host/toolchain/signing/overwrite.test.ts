import { generateKeyPairSync } from "node:crypto";
import { linkSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { cli } from "../../../support/cli.js";
import { scratch } from "../../../support/scratch.js";
import { POSIX, testWith } from "../../../support/needs.js";

const PEM = generateKeyPairSync("ed25519").privateKey.export({ format: "pem", type: "pkcs8" });

testWith(POSIX).for([
  "--sign here/release.pem --out release.pem",
  "--sign release.pem --out hard.pem",
  "--sign here/release.pem --out unmade/../release.pem",
])("build %s leaves the signing key alone", async (words) => {
  const cwd = scratch({ "release.pem": PEM });
  symlinkSync(".", join(cwd, "here"));
  linkSync(join(cwd, "release.pem"), join(cwd, "hard.pem"));
  const { code, stderr } = await cli(["build", "--board", "PUCKJS", ...words.split(" ")], { cwd });
  expect([code, stderr]).toEqual([2, expect.stringContaining("would overwrite the signing key")]);
  expect(readFileSync(join(cwd, "release.pem"), "utf8")).toBe(PEM);
});
