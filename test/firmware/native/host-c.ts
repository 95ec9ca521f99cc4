import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { KERNEL, STRICT } from "../../../bench/rigs/machines.js";
import { packageRoot } from "../../../host/system/package.js";

export const SANITIZED = ["-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

export const KERNEL_C = KERNEL.filter((file) => file.endsWith(".c"));
export const inC = (name) => resolve(packageRoot, "test/firmware/native/c", name);

/** Builds one of the programs in c/ with the kernel. `run` gives its output; `remove` deletes it. */
export function hostCompile(name, flags, library = KERNEL_C) {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  const program = join(folder, "a");
  execFileSync("gcc", [...STRICT, ...flags, inC(name), ...library, "-o", program]);
  return {
    run(input, ...values) {
      // The kernel has no heap, and the leak checker cannot run in many containers.
      const env = { ...process.env, ASAN_OPTIONS: "detect_leaks=0" };
      const { status, stdout, stderr } = spawnSync(program, values.map(String), { input, env, maxBuffer: 1 << 26 });
      if (status !== 0) throw new Error(`${name} failed: ${stderr}${stdout.subarray(-200)}`);
      return stdout;
    },
    remove: () => rmSync(folder, { recursive: true }),
  };
}
