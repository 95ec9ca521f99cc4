// The path of `listen` from the scanner's callback to JSON lines, with its state file on disk. Each size runs in a
// process of its own, on the built library.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { packageRoot } from "../host/system/package.js";
import { inFolder } from "./folder.js";
import { report, verdict } from "./report.js";

const LOADS = [
  [10_000, 100_000],
  [10_000, 1_000_000],
  [100_000, 1_000_000],
];

export async function benchListen(): Promise<void> {
  const rows: number[][] = [];
  for (const load of LOADS) {
    const run = async (folder: string): Promise<string> =>
      execFileSync(process.execPath, [
        "--expose-gc",
        join(packageRoot, "bench/listen-load.mjs"),
        folder,
        ...load.map(String),
      ]).toString();
    const { seconds, heap } = JSON.parse(await inFolder(run));
    rows.push([...load, seconds, Math.round(load[1] / seconds), Math.round(heap / 1e6)]);
  }
  report(
    "listen, with every advert new and authentic",
    ["devices", "adverts", "seconds", "a second", "heap, MB"],
    rows,
  );
  verdict("Adverts a second from 10,000 devices", rows[0][3], 20_000, "at least");
}
