import { resultIn, runScript, storeFiles } from "../../sim/engines.js";
import { buildModule } from "../../host/toolchain/bundler/modules.js";
import { scratch } from "./scratch.js";

/** `counting` is the oracle's, but at an odd offset in a larger buffer. */
const PRELUDE = `
  function counting(length) {
    var wide = new Uint8Array(length + 7);
    for (var i = -3; i < length + 4; i++) wide[i + 3] = i * 37 + length * 11;
    return length ? new Uint8Array(wide.buffer, 3, length) : new Uint8Array(0);
  }
  function hex(b) { var t = ""; for (var i = 0; i < b.length; i++) t += (256 + b[i]).toString(16).substr(1); return t; }
  function codeOf(task) { try { task(); } catch (error) { return error.message; } }`;

/** Runs a function body in a real interpreter, with a device module as `m`, and gives what it returns. */
export async function withModule(engine, name, body, files = {}) {
  const code = await buildModule(name);
  const folder = scratch();
  if (engine !== "jerry") await storeFiles(engine, folder, { [name]: code, ...files });
  const module = engine === "jerry" ? `(function(exports){${code};return exports})({})` : `require("${name}")`;
  const script = `${PRELUDE}\nprint("RESULT " + JSON.stringify((function (m) {${body}})(${module})));`;
  return resultIn(await runScript(engine, script, { folder }));
}
