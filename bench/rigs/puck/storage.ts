// Espruino's Storage as it lies in a Puck.js's flash: for each file a size, a name, and its bytes up to a whole word.

export const STORAGE = { address: 0x6c000, size: 40960 };
const [HEADER, NAME_AT, SIZE_MASK, ERASED] = [32, 4, 0xffffff, 0xffffffff];

export type Files = Record<string, string | Uint8Array>;

const padded = (length: number): number => (length + 3) & ~3;

/** A string is taken a byte to a character. */
export function packStorage(files: Files): Buffer {
  const flash = Buffer.alloc(STORAGE.size, 0xff);
  let at = 0;
  for (const [name, content] of Object.entries(files)) {
    const bytes = typeof content === "string" ? Buffer.from(content, "latin1") : content;
    if (!bytes.length) throw new Error(`${name} is empty, which Espruino takes for corrupt Storage`);
    if (at + HEADER + bytes.length > flash.length) throw new Error(`${name} does not fit in Storage`);
    flash.fill(0, at, at + HEADER).writeUInt32LE(bytes.length, at);
    flash.write(name, at + NAME_AT, HEADER - NAME_AT, "latin1");
    flash.set(bytes, at + HEADER);
    at += HEADER + padded(bytes.length);
  }
  return flash;
}

export function unpackStorage(flash: Buffer): Record<string, Buffer> {
  const files: Record<string, Buffer> = {};
  for (let at = 0; at + HEADER <= flash.length && flash.readUInt32LE(at) !== ERASED;) {
    const size = flash.readUInt32LE(at) & SIZE_MASK;
    // Deleting a file clears the start of its name.
    const [name] = flash.toString("latin1", at + NAME_AT, at + HEADER).split("\0");
    if (name) files[name] = flash.subarray(at + HEADER, at + HEADER + size);
    at += HEADER + padded(size);
  }
  return files;
}
