// The lint rule that keeps the folders in their order.
import { Linter } from "eslint";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "../host/system/package.js";
import { order } from "../scripts/lint-layers.mjs";

const CONFIG = { plugins: { layers: { rules: { order } } }, rules: { "layers/order": "error" } };

const complaints = (folder, code) =>
  new Linter({ cwd: packageRoot })
    .verify(code, CONFIG, join(packageRoot, folder, "a.js"))
    .map(({ message }) => message);

test.for([
  ["host/keys", 'import "../cli/main.js"', "host/keys may not import from host/cli"],
  ["host/keys", 'import("../crypt/run.js")', "host/keys may not import from host/crypt"],
  ["src/base", 'export * from "../aes/index.js"', "src/base may not import from src/aes"],
  ["web", 'export { a } from "../host/system/files.js"', "web may not import from host/system"],
  ["host/gateway", 'import "../../sim/index.js"', "host/gateway may not import from sim"],
  ["bench", 'import "../test/support/bytes.js"', "bench may not import from test"],
  ["sim", 'import { a } from "../src/hal/index.js"', "sim may take only types from src/hal"],
])("in %s, %s is refused", ([folder, code, message]) => {
  expect(complaints(folder, code)).toEqual([message]);
});

test.for([
  ["host/cli", 'import "../keys/keyring.js"'],
  ["host/lab", 'import "../../sim/index.js"'],
  ["web", 'import "../host/input/hex.js"'],
])("in %s, %s is allowed", ([folder, code]) => {
  expect(complaints(folder, code)).toEqual([]);
});
