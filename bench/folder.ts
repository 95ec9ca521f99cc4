import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs a task in a temporary folder. */
export async function inFolder<T>(task: (folder: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  try {
    return await task(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
