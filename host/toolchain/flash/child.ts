// Runs a board maker's command-line tool, whose exit code means nothing and whose output may hold keys.
import { spawn, type ChildProcess, type ChildProcessWithoutNullStreams } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hasNewMatch, withoutFlowControl } from "./console.js";

export interface ToolRun {
  /** The tool's script. */
  tool: string;
  words: string[];
  /** Put in its working folder, for their owner alone, until it ends. */
  files: Record<string, string>;
  /** It is stopped once it has printed this. */
  end?: RegExp;
  /** And after this many seconds, which start again each time that it prints `progress`. */
  patience: number;
  progress?: RegExp;
  /** An expression, run inside the tool before it is stopped. If it is true, the tool gets time to end by itself. */
  hangUp?: string;
  /** Statements, run inside the tool's process before the tool. */
  prelude?: string;
  /** Is given the tool's process, which then has a channel for messages. */
  talk?(child: ChildProcess): void;
}

const LONGEST_OUTPUT = 2 ** 24;

/** Ends the tool and clears its folder when its input closes, as it does even if we are killed. */
function launcher({ hangUp = "false", prelude = "" }: ToolRun): string {
  return `const { readdirSync, rmSync } = require("node:fs");
process.on("exit", () => readdirSync(__dirname).forEach((name) => rmSync(__dirname + "/" + name, { force: true })));
let leaving = false;
function leave() {
  if (leaving) return;
  leaving = true;
  try {
    if (${hangUp}) return setTimeout(() => process.exit(1), 2000);
  } catch {}
  process.exit(1);
}
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, leave);
for (const output of [process.stdout, process.stderr]) output.on("error", leave);
process.stdin.on("end", leave).resume().unref();
process.argv.splice(1, 1);
${prelude}
require(process.argv[1]);
`;
}

function outputOf(folder: string, { tool, words, end, patience, progress, talk }: ToolRun): Promise<string> {
  const child = spawn(process.execPath, [join(folder, "launcher.cjs"), tool, ...words], {
    cwd: folder,
    stdio: ["pipe", "pipe", "pipe", talk ? "ipc" : "ignore"],
  }) as ChildProcessWithoutNullStreams;
  talk?.(child);
  let output = "";
  const stop = (): void => {
    child.stdin.end();
    setTimeout(() => child.kill("SIGKILL"), 5000).unref();
  };
  const deadline = setTimeout(stop, patience * 1000);
  const take = (data: Buffer): void => {
    // What it says of our own hanging up would read as a failed connection.
    if (child.stdin.writableEnded) return;
    const seen = output.length;
    output += withoutFlowControl(data.toString("latin1"));
    if (hasNewMatch(progress, output, seen)) deadline.refresh();
    if (output.length > LONGEST_OUTPUT || hasNewMatch(end, output, seen)) stop();
  };
  child.stdin.on("error", () => undefined);
  child.stdout.on("data", take);
  child.stderr.on("data", take);
  return new Promise<string>((resolve, reject) => child.on("error", reject).on("close", () => resolve(output))).finally(
    () => clearTimeout(deadline),
  );
}

/** Gives all that the tool printed. */
export async function runTool(run: ToolRun): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "sensorseal-"));
  try {
    for (const [name, content] of Object.entries({ ...run.files, "launcher.cjs": launcher(run) })) {
      writeFileSync(join(folder, name), content, { mode: 0o600 });
    }
    return await outputOf(folder, run);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
