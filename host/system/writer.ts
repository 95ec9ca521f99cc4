// The one writer behind stdout and stderr. Node's own, for a file, takes a short write for a whole one.
import { fdatasyncSync, fstatSync, ftruncateSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import type { Writable } from "node:stream";
import { messageOf } from "./errors.js";
import { surviveSizeLimit } from "./files.js";
import { print } from "./terminal.js";

/** Cuts off a part that was written, or the next run's first line would join it. What others wrote is left alone. */
function takeBack(descriptor: number, start: number, written: number): boolean {
  try {
    if (fstatSync(descriptor).size !== start + written) return false;
    ftruncateSync(descriptor, start);
    return true;
  } catch {
    return false; // The write's own error is the one to report.
  }
}

/** Writes every byte, or throws. A file then ends where it did before, and if so `undo` has been called. */
export function writeAll(descriptor: number, bytes: Uint8Array, undo?: () => void): void {
  const start = fstatSync(descriptor).size;
  let written = 0;
  try {
    while (written < bytes.length) written += writeSync(descriptor, bytes, written);
  } catch (error) {
    if (!written || takeBack(descriptor, start, written)) undo?.();
    throw error;
  }
}

/** Pipes and terminals are sockets, which finish short writes by themselves. */
function writeInFull(stream: Writable, descriptor: number): void {
  if (stream instanceof Socket) return;
  stream._write = (bytes: Buffer, _encoding, done): void => {
    try {
      writeAll(descriptor, bytes);
    } catch (error) {
      return done(error as Error);
    }
    done();
  };
}

/** From now on, whatever anyone writes to stdout or stderr arrives whole, or the exit code is 1. */
export function guardOutput(): void {
  surviveSizeLimit();
  writeInFull(process.stdout, 1);
  writeInFull(process.stderr, 2);
  // EPIPE is a reader such as `head`, which has seen all that it wants.
  process.stdout.on("error", ({ code, message }: NodeJS.ErrnoException) => {
    if (code !== "EPIPE") process.stderr.write(`sensorseal: cannot write the output: ${message}\n`);
    process.exit(code === "EPIPE" ? 0 : 1);
  });
  // A message that cannot be shown is no reason to leave the work half done.
  let unheard = false;
  process.stderr.on("error", ({ code }: NodeJS.ErrnoException) => (unheard ||= code !== "EPIPE"));
  process.on("exit", (code) => {
    if (unheard && !code) process.exitCode = 1;
  });
}

/** Prints. `undo` is called if that fails and the output is known to hold none of the text, as a pipe never is. */
export async function printOrUndo(text: string, undo?: () => void): Promise<void> {
  if ((process.stdout as Writable) instanceof Socket) return print(text);
  try {
    writeAll(1, Buffer.from(text), undo);
  } catch (cause) {
    throw new Error(`cannot write the output: ${messageOf(cause)}`, { cause });
  }
}

/** Resolves once the text has left this process and, if stdout is a file, has reached the disk. */
export async function deliver(text: string): Promise<void> {
  await new Promise<void>((resolve, reject) =>
    process.stdout.write(text, (error) => (error ? reject(error) : resolve())),
  );
  if (fstatSync(1).isFile()) fdatasyncSync(1);
}
