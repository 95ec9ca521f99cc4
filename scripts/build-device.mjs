// Writes dist/device and the command's launcher from dist/lib. Prints each size, and fails if one is over its budget.
import { mkdirSync, writeFileSync } from "node:fs";
import { buildFirmware } from "../dist/lib/host/toolchain/bundler/firmware.js";
import { buildModule, FIRMWARE_BUDGETS, MODULE_BUDGETS } from "../dist/lib/host/toolchain/bundler/modules.js";
import { shippedProgram } from "../dist/lib/host/toolchain/bundler/ready.js";
import { table } from "../dist/lib/host/system/terminal.js";

const LAUNCHER = `#!/usr/bin/env node
import { main } from "./lib/host/cli/main.js";
process.exitCode = await main(process.argv.slice(2));
`;

writeFileSync("dist/cli.js", LAUNCHER, { mode: 0o755 });
mkdirSync("dist/device", { recursive: true });
const rows = [["dist/device", "bytes", "budget", ""]];

function write(name, code, budget) {
  writeFileSync(`dist/device/${name}.js`, code);
  rows.push([`${name}.js`, String(code.length), String(budget), code.length > budget ? "OVER BUDGET" : ""]);
  if (code.length > budget) process.exitCode = 1;
}

for (const [name, budget] of Object.entries(MODULE_BUDGETS)) write(name, await buildModule(name), budget);
for (const { name, budget, ...options } of FIRMWARE_BUDGETS)
  write(name, shippedProgram(await buildFirmware(options)), budget);
process.stderr.write(table(rows));
