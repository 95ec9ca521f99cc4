import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Vitest's global set-up. The caches last for one run, so none can be stale. */
export default function setup({ config }) {
  if (config.watch) return;
  const folder = (process.env.TEST_BUILDS = mkdtempSync(join(tmpdir(), "sensorseal-builds-")));
  mkdirSync((process.env.NODE_COMPILE_CACHE = join(folder, "node")));
  return () => rmSync(folder, { recursive: true, force: true });
}
