// The one place where a user's file becomes text.
import { closeSync, createReadStream, fstatSync, openSync, readSync } from "node:fs";
import type { Readable } from "node:stream";
import { messageOf } from "./errors.js";

const PIECE = 65536;

/** By the byte-order mark or, without one, by where the zero of a first ASCII character falls. */
export function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}

export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

const CAUSES: Record<string, string> = {
  ENOENT: "no such file",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
};

function unreadable(path: string, error: unknown): Error {
  const { code } = error as NodeJS.ErrnoException;
  // It may be a key, given where its file was wanted, so it is not repeated.
  const pasted = code === "ENOENT" && /^([\da-f:\s-]{22,}|[\w+/]{22,}=+)$/i.test(path);
  const message = pasted
    ? "a file name was expected, and that looks like a key or a packet; give a key with --key, and pipe packets in"
    : `cannot read ${path}: ${CAUSES[code!] ?? messageOf(error)}`;
  return new Error(message);
}

/** Reads until the buffer is full or the input ends: a pipe may give a byte at a time. */
function readPiece(descriptor: number): Buffer {
  const piece = Buffer.allocUnsafe(PIECE);
  let length = 0;
  for (let count = 1; count && length < PIECE; length += count) {
    count = readSync(descriptor, piece, length, PIECE - length, null);
  }
  return piece.subarray(0, length);
}

/**
 * A file in pieces. A plain file is refused unread if it is over `fileLimit`. A pipe or a device, which has no size,
 * is refused as soon as it passes `limit`.
 */
export function* readPieces(path: string, limit: number, fileLimit = limit): Generator<Buffer> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const stats = fstatSync(descriptor);
    const most = stats.isFile() ? fileLimit : limit;
    const overLimit = (): Error => new Error(`it is over the limit of ${most} bytes`);
    if (stats.isFile() && stats.size > most) throw overLimit();
    for (let total = 0, length = PIECE; length === PIECE;) {
      const piece = readPiece(descriptor);
      if ((total += length = piece.length) > most) throw overLimit();
      yield piece;
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A whole file, pipe or device, within the limits of `readPieces`. */
export function readSmallFile(path: string, limit: number, fileLimit = limit): Buffer {
  return Buffer.concat([...readPieces(path, limit, fileLimit)]);
}

/** A file's text. A legacy code page is refused, since guessing which would change the user's text. */
export function strictText(bytes: Uint8Array, path: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch (error) {
    throw new Error(`${path} is neither UTF-8 nor UTF-16; save it as UTF-8`, { cause: error });
  }
}

export function readTextFile(path: string, limit: number): string {
  return strictText(readSmallFile(path, limit), path);
}

/** Gives `take` a file, or standard input for "-", in pieces as they come, and then nothing to mark its end. */
export async function* readStream<T>(path: string, take: (piece?: Uint8Array) => T): AsyncGenerator<T> {
  const input: Readable = path === "-" ? process.stdin : createReadStream(path);
  try {
    for await (const piece of input as AsyncIterable<Buffer>) yield take(piece);
    yield take();
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Turns pieces of a text file into its lines. An overlong line is cut, not kept. */
export function lineSplitter(longest: number): { take(piece: Uint8Array): string[]; end(): string[] } {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let head = Buffer.alloc(0);
  let rest = "";
  let afterReturn = false;
  return {
    take(piece): string[] {
      if (!decoder) {
        piece = head = Buffer.concat([head, piece]);
        if (head.length < 2) return [];
        decoder = new TextDecoder(encodingOf(head));
      }
      const text = decoder.decode(piece, { stream: true });
      const lines = (afterReturn ? text.replace(/^\n/, "") : text).split(/\r\n|\r|\n/);
      if (text) afterReturn = text.endsWith("\r");
      lines[0] = rest.length > longest ? rest : rest + lines[0];
      rest = lines.pop()!;
      return lines;
    },
    end(): string[] {
      rest += decoder ? decoder.decode() : head.toString();
      return rest ? [rest] : [];
    },
  };
}
