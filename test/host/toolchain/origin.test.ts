import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import manifest from "../../../package.json";
import { originOf } from "../../../host/toolchain/scaffold/origin.js";
import { SLOW, testWith } from "../../support/needs.js";
import { scratch } from "../../support/scratch.js";

/** The origin of a copy that npm says it got from there, with "~" for the folder that it was installed in. */
function originAfter(resolved) {
  const folder = scratch({ "packed.tgz": "" });
  const root = join(folder, "node_modules/sensorseal");
  mkdirSync(root, { recursive: true });
  const lock = { packages: { "node_modules/sensorseal": { resolved } } };
  writeFileSync(join(folder, "node_modules/.package-lock.json"), JSON.stringify(lock));
  return originOf(root).replace(folder, "~").replaceAll("\\", "/");
}

test.for([
  "git+ssh://git@example.com/me/sensorseal.git#0123abc",
  "git+https://example.com/me/sensorseal.git#0123abc",
  "git+file:///src/sensorseal#0123abc",
  "https://example.com/sensorseal-0.1.0.tgz",
])("a new project gets sensorseal from %s, as this copy was", (url) => expect(originAfter(url)).toBe(url));

test("a copy from a registry is named by its version", () =>
  expect(originAfter("https://example.com/secret/npm/sensorseal/-/sensorseal-0.1.0.tgz")).toBe("0.1.0"));

test("a packed file is named by its whole path", () =>
  expect(originAfter("file:packed.tgz")).toBe("file:~/packed.tgz"));

test.for([
  undefined,
  "file:gone.tgz",
  "git+https://token@example.com/me/sensorseal.git",
  "git+ssh://me:password@example.com/sensorseal.git",
  "https://example.com/sensorseal.tgz?token=secret",
])("a copy from %s is named by its own folder", (resolved) => {
  expect(originAfter(resolved)).toBe("file:~/node_modules/sensorseal");
});

// npm runs it in any folder that a project links to.
testWith(SLOW)("prepare builds a clone, and leaves an installed copy alone", () => {
  const script = manifest.scripts.prepare.replace("npm run build", "exit 7");
  const statusIn = (files) => spawnSync(script, { shell: true, cwd: scratch(files) }).status;
  expect([statusIn({ "rollup.config.mjs": "" }), statusIn({})]).toEqual([7, 0]);
});
