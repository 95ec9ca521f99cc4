// `require("Storage")`: what a program sees of the files in storage.ts.
import type { Context, Members } from "./context.js";
import { toBytes, toText } from "./data.js";
import type { MappedFlash } from "./mapped-flash.js";
import type { Storage } from "./storage.js";

/** A StorageFile is a run of files of this size, whose names end in the characters 1, 2, 3 and so on. */
const CHUNK = 4096 - 32;
const BLANK = "\xff";

function storageFileClass(storage: Storage): new (name: string, mode: string) => object {
  return class StorageFile {
    #position = 0;
    readonly #name: string;
    readonly #mode: string;

    constructor(name: string, mode: string) {
      if (!["r", "w", "a"].includes(mode)) throw new Error(`Invalid mode ${JSON.stringify(mode)}`);
      [this.#name, this.#mode] = [name, mode];
      if (mode === "w") this.erase();
    }

    #chunkName(index: number): string {
      return this.#name + String.fromCharCode(index + 1);
    }

    #chunks(): string[] {
      const chunks: string[] = [];
      for (let chunk; (chunk = storage.read(this.#chunkName(chunks.length)));) chunks.push(chunk);
      return chunks;
    }

    #text(): string {
      return this.#chunks().join("").split(BLANK, 1)[0];
    }

    getLength(): number {
      return this.#text().length;
    }

    erase(): void {
      this.#chunks().forEach((_, index) => storage.erase(this.#chunkName(index)));
    }

    read(count: number): string | undefined {
      if (this.#mode !== "r") throw new Error("Can't read in this mode");
      const text = this.#text().slice(this.#position, this.#position + count);
      this.#position += text.length;
      return text || undefined;
    }

    readLine(): string | undefined {
      const end = this.#text().indexOf("\n", this.#position);
      return this.read(end < 0 ? Infinity : end + 1 - this.#position);
    }

    write(data: unknown): void {
      if (this.#mode === "r") throw new Error("Can't write in this mode");
      for (let text = String(data), end = this.getLength(); text;) {
        const piece = text.slice(0, CHUNK - (end % CHUNK));
        storage.write(this.#chunkName(Math.floor(end / CHUNK)), piece, end % CHUNK, CHUNK);
        [text, end] = [text.slice(piece.length), end + piece.length];
      }
    }
  };
}

export function storageModule(
  { sandbox }: Context,
  files: Storage,
  flash: MappedFlash,
): { Storage: Members; StorageFile: object } {
  const guarded = Object.entries(files).map(([name, action]) => [name, sandbox.whileAlive(action)]);
  const storage: Storage = Object.fromEntries(guarded);
  const StorageFile = storageFileClass(storage);
  const writeJSON = (name: string, value: unknown): boolean => storage.write(name, JSON.stringify(value));
  const isObject = (data: unknown): boolean => Object.prototype.toString.call(data) === "[object Object]";

  const Storage = {
    ...storage,
    writeJSON,
    write: (name: string, data: unknown, offset?: number, size?: number) =>
      isObject(data) && String(data) === "[object Object]"
        ? writeJSON(name, data)
        : storage.write(name, toText(data), offset, size),
    list: (pattern?: RegExp | string) =>
      sandbox.listOf(
        storage
          .list()
          .filter((name) => (typeof pattern === "string" ? name === pattern : (pattern?.test(name) ?? true))),
      ),
    readArrayBuffer(name: string): ArrayBuffer | undefined {
      const text = storage.read(name);
      return text === undefined ? text : flash.lend(name, new sandbox.realm.Uint8Array(toBytes(text)).buffer);
    },
    readJSON(name: string, quiet?: boolean): unknown {
      const text = storage.read(name);
      try {
        return text && sandbox.realm.JSON.parse(text);
      } catch (error) {
        if (quiet) return undefined;
        throw error;
      }
    },
    open: (name: string, mode: string) => new StorageFile(name, mode),
  };
  return { Storage, StorageFile };
}
