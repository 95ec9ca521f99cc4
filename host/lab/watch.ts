// `sim --watch`: runs again whenever one of the app's files changes.
import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, UsageError } from "../system/errors.js";
import { readTextFile } from "../system/read.js";
import { say } from "../system/terminal.js";

/** Polling sees a file that an editor replaces, and one that does not exist yet, on every file system. */
const POLL_PERIOD = 200;
const LARGEST_SOURCE = 2 ** 22;
const IMPORTS = /\b(?:from|import|require)\s*\(?\s*["'`]([^"'`\n]+)["'`]/g;

/** Each file that an import could mean, whether or not it exists. A driver is in modules/ beside the app. */
function candidates(name: string, importer: string, app: string): string[] {
  const path = name.startsWith(".") ? resolve(dirname(importer), name) : join(dirname(app), "modules", name);
  const endings = ["", ".ts", ".js", ".min.js", "/index.ts", "/index.js"];
  return [path.replace(/\.(m?)js$/, ".$1ts"), ...endings.map((ending) => path + ending)];
}

/** It reads the text and not the build's graph, so that it works while the build fails. */
function filesOf(app: string): Set<string> {
  const files = new Set([app]);
  for (const file of files) {
    try {
      if (!existsSync(file) || !statSync(file).isFile()) continue;
      for (const [, name] of readTextFile(file, LARGEST_SOURCE).matchAll(IMPORTS))
        for (const candidate of candidates(name, file, app)) files.add(candidate);
    } catch {
      // The build says what is wrong with it.
    }
  }
  return files;
}

function stamp(file: string): string {
  const status = existsSync(file) && statSync(file, { throwIfNoEntry: false });
  return status && status.isFile() ? `${status.ino} ${status.size} ${status.ctimeMs}` : "";
}

/**
 * Calls `run`, and again after each change, until `stopped`. `run` must end when its signal says so, and may name more
 * files to watch.
 */
export async function watchApp(
  app: string,
  stopped: AbortSignal,
  run: (signal: AbortSignal, alsoWatch: (files: string[]) => void) => Promise<void>,
): Promise<void> {
  while (!stopped.aborted) {
    const stamps = new Map<string, string>();
    const alsoWatch = (files: Iterable<string>): void => {
      for (const file of files) if (!stamps.has(resolve(file))) stamps.set(resolve(file), stamp(file));
    };
    alsoWatch(filesOf(resolve(app)));
    const ending = new AbortController();
    let misuse: unknown;
    const running = run(ending.signal, alsoWatch)
      .catch((error: unknown) =>
        error instanceof UsageError ? (misuse = error) : say(`sensorseal: ${messageOf(error)}`),
      )
      .then(() => misuse || ending.signal.aborted || say("Waiting for a change. Ctrl-C ends it."));
    while (!stopped.aborted && !misuse && [...stamps].every(([file, was]) => stamp(file) === was))
      await sleep(POLL_PERIOD);
    ending.abort();
    await running;
    if (misuse) throw misuse;
    if (!stopped.aborted) say("\nA file has changed.");
  }
}
