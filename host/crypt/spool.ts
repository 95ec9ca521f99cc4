import { createCipheriv, randomBytes, randomUUID } from "node:crypto";
import { open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileError } from "../system/file-error.js";
import { createReader, type Chunks } from "./reader.js";

const IN_MEMORY = 1024 * 1024;

/** Keeps the bytes in a file that has no name, under a key that only this process ever knows. */
async function* throughFile(source: Chunks): Chunks {
  const [key, iv] = [randomBytes(32), randomBytes(16)];
  const [hide, show] = [0, 1].map(() => createCipheriv("aes-256-ctr", key, iv));
  const path = join(tmpdir(), `sensorseal-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  try {
    await rm(path);
    for await (const chunk of source) await file.writeFile(hide.update(chunk));
    for await (const chunk of file.createReadStream({ start: 0 })) yield show.update(chunk);
  } finally {
    await file.close();
  }
}

/** Yields nothing until the source has ended well, in bounded memory. */
export async function* withheld(source: Chunks): Chunks {
  const reader = createReader(source);
  const small = (await reader.peek(IN_MEMORY)).length < IN_MEMORY;
  try {
    yield* small ? reader.rest() : throughFile(reader.rest());
  } catch (error) {
    throw fileError(`keep unchecked data in ${tmpdir()} (set TMPDIR, or give --out)`, error);
  }
}
