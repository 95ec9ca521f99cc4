// The Python process that is the board. Talk with it blocks, so that emulated time can be stepped like a clock.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, readSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const NEWLINE = 10;

export interface RigProcess {
  /** Sends one line of JSON, and gives the line that answers it. */
  exchange(message: unknown): unknown;
  close(): void;
}

let found: { python?: string } | undefined;

/** A Python that has Unicorn 2. Debian's package serves only the system's own, which need not be first on the PATH. */
export function pythonWithUnicorn(): string | undefined {
  const probe = "import sys, unicorn; sys.exit(sys.version_info < (3, 10) or unicorn.uc_version()[0] != 2)";
  found ??= { python: ["/usr/bin/python3", "python3"].find((name) => spawnSync(name, ["-c", probe]).status === 0) };
  return found.python;
}

/** Both ends of a pipe that blocks, as Node's own do not. */
function openPipe(path: string): { reading: number; writing: number } {
  execFileSync("mkfifo", [path]);
  // Either end alone would wait for the other to open.
  const both = openSync(path, "r+");
  const ends = { reading: openSync(path, "r"), writing: openSync(path, "w") };
  closeSync(both);
  return ends;
}

export function startProcess(elf: string, seed: number, address: string): RigProcess {
  const python = pythonWithUnicorn();
  if (!python) throw new Error("the Puck.js rig needs Python 3.10 or later with Unicorn 2 (Debian's python3-unicorn)");
  const folder = mkdtempSync(join(tmpdir(), "puck-rig-"));
  const [meter, errors] = [join(folder, "meter.so"), join(folder, "errors")];
  execFileSync("gcc", ["-O2", "-shared", "-fPIC", "-nostdlib", "-o", meter, join(HERE, "meter.c")]);
  const [input, output] = [openPipe(join(folder, "input")), openPipe(join(folder, "output"))];
  const stdio = [input.reading, output.writing, openSync(errors, "w")];
  const words = ["-B", "-m", "nrf52", elf, meter, String(seed), address.replaceAll(":", "")];
  spawn(python, words, { cwd: HERE, stdio, env: { ...process.env, LD_PRELOAD: meter } }).unref();
  stdio.forEach((descriptor) => closeSync(descriptor));
  const buffer = Buffer.alloc(65536);
  let open = true;

  function readLine(): string {
    for (let line = ""; ;) {
      const length = readSync(output.reading, buffer);
      if (!length) throw new Error(`the Puck.js rig ended: ${readFileSync(errors, "utf8")}`);
      line += buffer.toString("latin1", 0, length);
      if (buffer[length - 1] === NEWLINE) return line;
    }
  }

  return {
    exchange(message): unknown {
      if (!open) throw new Error("the Puck.js rig is closed");
      writeFileSync(input.writing, `${JSON.stringify(message)}\n`);
      return JSON.parse(readLine());
    },
    close(): void {
      if (!open) return;
      open = false;
      // It exits at the end of its input.
      [input.writing, output.reading].forEach((descriptor) => closeSync(descriptor));
      rmSync(folder, { recursive: true });
    },
  };
}
