// The part of Espruino's `E` that runs native code, with the traps of the real one.
import { toBytes } from "../espruino/data.js";
import { callThumb, type Region } from "./cortex-m0.js";

/** The constructors of the context that the firmware runs in. */
export interface Realm {
  Uint8Array: Uint8ArrayConstructor;
  ArrayBuffer: ArrayBufferConstructor;
}

/** Flash that lies in the address space. */
export interface Mapped {
  region: Region;
  /** The address of a buffer that stands for part of it. */
  addressOf(buffer: unknown): number | undefined;
}

/** Members for a simulated `E`. None of them uses `this`. */
export interface Native {
  toFlatString(...parts: unknown[]): object | "" | undefined;
  toArrayBuffer(text: unknown): ArrayBuffer | undefined;
  getAddressOf(value: unknown, ofData?: unknown): number;
  nativeCall(offset: number, signature: string, code?: unknown): (...values: unknown[]) => number | boolean | undefined;
  defrag(): void;
}

/** With 13-byte variables, a buffer of up to this many bytes is a chain of blocks and has no address. */
const LONGEST_CHAINED = 17;
const HEAP_START = 0x20000000;
const HEAP_BYTES = 0x08000000;
/** Native code may touch its own string and the last few whose addresses were fetched. */
const LENT_BUFFERS = 4;

/** Native code writes into a flat string, which a JavaScript string would not allow. */
class FlatString {
  constructor(readonly buffer: ArrayBuffer) {}

  get length(): number {
    return this.buffer.byteLength;
  }

  toString(): string {
    return Buffer.from(this.buffer).toString("latin1");
  }
}

function parseSignature(signature: string): { result: string; count: number } {
  const found = /^(void|int|bool)\(((?:int|bool)(?:,(?:int|bool))*)?\)$/.exec(signature.replaceAll(" ", ""));
  if (!found) throw new Error(`Error Parsing signature "${signature}": the simulator knows void, int and bool`);
  const count = found[2]?.split(",").length ?? 0;
  if (count > 4) throw new Error(`Error Parsing signature at argument number ${count + 1}`);
  return { result: found[1], count };
}

/** Gives buffers addresses, with unmapped gaps between them. */
function createHeap(): { place(buffer: ArrayBufferLike): Region; defrag(): void } {
  const places = new WeakMap<ArrayBufferLike, { region: Region; moves: number }>();
  let used = 0;
  let moves = 0;
  return {
    place(buffer): Region {
      const known = places.get(buffer);
      if (known?.moves === moves) return known.region;
      // New strings are word-aligned. Espruino 2v27 to 2v29 moves them to any address, so each is tried in turn.
      const address = HEAP_START + used + (known ? moves & 3 : 0);
      used = (used + (buffer.byteLength & ~3) + 256) % HEAP_BYTES;
      const region = { address, bytes: new Uint8Array(buffer) };
      places.set(buffer, { region, moves });
      return region;
    },
    defrag(): void {
      moves++;
    },
  };
}

/**
 * Makes the native-call members of `E` for one boot. Native code runs on an emulated Cortex-M0+.
 * @example const E = { ...createNative({ Uint8Array, ArrayBuffer }) };
 */
export function createNative(realm: Realm, flash?: Mapped): Native {
  const heap = createHeap();
  const flat = new WeakSet<ArrayBufferLike>();
  let lent: Region[] = [];

  function bufferOf(bytes: Uint8Array): ArrayBuffer {
    const buffer = new realm.ArrayBuffer(bytes.length);
    new Uint8Array(buffer).set(bytes);
    return buffer;
  }

  function toFlatString(...parts: unknown[]): FlatString {
    if (parts.length === 1 && parts[0] instanceof FlatString) return parts[0];
    const buffer = bufferOf(toBytes(parts));
    flat.add(buffer);
    heap.place(buffer);
    return new FlatString(buffer);
  }

  return {
    toFlatString(...parts): FlatString | "" {
      const text = toFlatString(...parts);
      // An empty string is false, as is the `undefined` of a full memory.
      return text.length ? text : "";
    },
    toArrayBuffer(text): ArrayBuffer | undefined {
      if (text instanceof FlatString) return text.buffer;
      return typeof text === "string" ? bufferOf(toBytes(text)) : undefined;
    },
    getAddressOf(value, ofData): number {
      const inFlash = ofData ? flash?.addressOf(ArrayBuffer.isView(value) ? value.buffer : value) : undefined;
      if (inFlash) return inFlash + (ArrayBuffer.isView(value) ? value.byteOffset : 0);
      if (!ofData || !(value instanceof FlatString || ArrayBuffer.isView(value))) return 0;
      if (!flat.has(value.buffer) && value.buffer.byteLength <= LONGEST_CHAINED) return 0;
      const region = heap.place(value.buffer);
      lent = [region, ...lent.filter((other) => other !== region)].slice(0, LENT_BUFFERS);
      return region.address + (value instanceof FlatString ? 0 : value.byteOffset);
    },
    nativeCall(offset, signature, code): ReturnType<Native["nativeCall"]> {
      const { result, count } = parseSignature(signature);
      const text = code === undefined ? undefined : toFlatString(code);
      return (...values) => {
        const own = text && heap.place(text.buffer);
        const home = own ?? flash?.region;
        const integers = Array.from({ length: count }, (_, i) => Number(values[i]) | 0);
        const { value } = callThumb(home ? [home, ...lent] : lent, (own?.address ?? 0) + offset, integers);
        return result === "void" ? undefined : result === "bool" ? (value & 0xff) !== 0 : value;
      };
    },
    defrag(): void {
      heap.defrag();
      lent = [];
    },
  };
}
