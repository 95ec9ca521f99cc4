import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";

/** Two pseudo-terminals joined like the ends of a cable. */
export async function ptyPair(folder) {
  const ends = ["board", "host"].map((name) => join(folder, `${name}.pty`));
  const child = spawn(
    "socat",
    ends.map((end) => `pty,rawer,ignoreeof,link=${end}`),
  );
  onTestFinished(() => void child.kill());
  await vi.waitUntil(() => ends.every(existsSync), { timeout: 10_000 });
  return { ends, child };
}
