// Runs scripts in the real interpreters, where they have been built.
import { spawn, spawnSync, type ChildProcessWithoutNullStreams } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";

export type Engine = "espruino" | "espruino-arm" | "jerry";

const VARIABLES = { espruino: "ESPRUINO_BIN", "espruino-arm": "ESPRUINO_ARM_BIN", jerry: "JERRY_BIN" };

/** The command that starts an engine, or `undefined` if it is not on this machine. */
export function engineCommand(engine: Engine): string[] | undefined {
  const binary = process.env[VARIABLES[engine]] ?? join(homedir(), ".cache", "sensorseal", "engines", engine);
  if (!existsSync(binary)) return undefined;
  if (engine !== "espruino-arm") return [binary];
  return spawnSync("qemu-arm", ["--version"]).error ? undefined : ["qemu-arm", binary];
}

export interface RunOptions {
  /** Espruino keeps its flash in this folder, so it lasts between runs. By default a temporary one. */
  folder?: string;
  /** Arguments for the engine, before the script. */
  flags?: string[];
  /** A program to run the engine under, such as a profiler. */
  wrapper?: string[];
}

/** Starts an engine. With no arguments, Espruino boots from its flash and reads its console from stdin. */
export function startEngine(
  engine: Engine,
  folder: string,
  flags: string[] = [],
  wrapper: string[] = [],
): ChildProcessWithoutNullStreams {
  const command = engineCommand(engine);
  if (!command) throw new Error(`${engine} is not built; set ${VARIABLES[engine]} to its path`);
  const [program, ...rest] = [...wrapper, ...command, ...flags];
  return spawn(program, rest, { cwd: folder });
}

/** Runs a script to its end and gives all that it printed. The exit code is left out: ARM Espruino may crash at exit. */
export async function runScript(engine: Engine, script: string, options: RunOptions = {}): Promise<string> {
  const folder = options.folder ?? mkdtempSync(join(tmpdir(), "sensorseal-"));
  writeFileSync(join(folder, "script.js"), script);
  const child = startEngine(engine, folder, [...(options.flags ?? []), "script.js"], options.wrapper);
  const watchdog = setTimeout(() => child.kill("SIGKILL"), 170_000);
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (data: Buffer) => (output += data.toString("latin1")));
  await new Promise((resolve, reject) => child.on("close", resolve).on("error", reject));
  clearTimeout(watchdog);
  if (!options.folder) rmSync(folder, { recursive: true });
  return output;
}

/** The value that a script printed as `print("RESULT " + JSON.stringify(value))`. */
export function resultIn(output: string): unknown {
  const found = /RESULT (.*)/.exec(output);
  if (!found) throw new Error(`the script gave no result:\n${output.slice(-2000)}`);
  return JSON.parse(found[1]);
}

/** Writes files to the Storage of the Espruino in this folder, in pieces small enough for a board's memory. */
export async function storeFiles(
  engine: Engine,
  folder: string,
  files: Record<string, Uint8Array | string>,
): Promise<void> {
  const statements = Object.entries(files).flatMap(([name, content]) => {
    const bytes = Buffer.from(content);
    return Array.from({ length: Math.ceil(bytes.length / 1024) }, (_, piece) => {
      const data = bytes.subarray(piece * 1024, piece * 1024 + 1024).toString("base64");
      return `require("Storage").write(${JSON.stringify(name)},atob("${data}"),${piece * 1024},${bytes.length});`;
    });
  });
  while (statements.length)
    resultIn(await runScript(engine, `${statements.splice(0, 8).join("")}print("RESULT 1")`, { folder }));
}
