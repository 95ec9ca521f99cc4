import { createReadStream, fstatSync, openSync } from "node:fs";
import type { Readable } from "node:stream";
import { isatty } from "node:tty";
import { FileError, fileError } from "../system/file-error.js";
import { isSameFile } from "../system/files.js";
import { progress } from "../system/terminal.js";
import type { Chunks } from "./reader.js";

const CHUNK = 256 * 1024;
const PROGRESS_INTERVAL = 250;

export interface Source {
  name: string;
  /** Known for a plain file alone. */
  size?: number;
  chunks: Chunks;
  close(): void;
}

function progressLine(done: number, size: number | undefined, milliseconds: number): string {
  const share = size ? ` of ${(size / 1e6).toFixed(1)} MB (${Math.floor((done / size) * 100)}%)` : " MB";
  return `${(done / 1e6).toFixed(1)}${share}, ${(done / 1e3 / milliseconds).toFixed(0)} MB/s`;
}

async function* read(stream: Readable, name: string, size: number | undefined, showProgress: boolean): Chunks {
  const started = performance.now();
  let shown = started;
  let done = 0;
  try {
    for await (const chunk of stream as Chunks) {
      done += chunk.length;
      if (showProgress && performance.now() - shown > PROGRESS_INTERVAL) {
        shown = performance.now();
        progress(progressLine(done, size, shown - started));
      }
      yield chunk;
    }
  } catch (error) {
    throw fileError(`read ${name}`, error);
  }
}

/** Opens a file, or standard input for "-". */
export function openSource(path: string, showProgress: boolean): Source {
  const name = path === "-" ? "stdin" : path;
  try {
    const fd = path === "-" ? 0 : openSync(path, "r");
    const stats = fstatSync(fd);
    if (stats.isDirectory()) throw new FileError(`cannot read ${name}: it is a folder`);
    const size = stats.isFile() ? stats.size : undefined;
    if (stats.isFile() && isSameFile(fd, 1)) {
      throw new FileError(`${name} is also the standard output; to replace a file, give --out and --force`);
    }
    const stream = path === "-" ? process.stdin : createReadStream(path, { fd, highWaterMark: CHUNK });
    return { name, size, chunks: read(stream, name, size, showProgress && !isatty(fd)), close: () => stream.destroy() };
  } catch (error) {
    throw fileError(`read ${name}`, error);
  }
}
