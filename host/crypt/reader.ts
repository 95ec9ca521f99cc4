export type Chunks = AsyncIterable<Buffer>;

/** Takes pieces of a chosen size from a stream, however that was cut up. */
export interface Reader {
  /** The next bytes, left in place. Fewer than asked for come only at the end. */
  peek(length: number): Promise<Buffer>;
  read(length: number): Promise<Buffer>;
  /** All that has not been read, as it comes. */
  rest(): Chunks;
}

export function createReader(source: Chunks): Reader {
  const iterator = source[Symbol.asyncIterator]();
  let held: Buffer = Buffer.alloc(0);

  async function peek(length: number): Promise<Buffer> {
    const pieces = [held];
    for (let total = held.length; total < length;) {
      const next = await iterator.next();
      if (next.done) break;
      total += next.value.length;
      pieces.push(next.value);
    }
    if (pieces.length > 1) held = Buffer.concat(pieces);
    return held.subarray(0, length);
  }

  return {
    peek,
    async read(length): Promise<Buffer> {
      const bytes = await peek(length);
      held = held.subarray(bytes.length);
      return bytes;
    },
    async *rest(): Chunks {
      if (held.length) yield held;
      yield* { [Symbol.asyncIterator]: () => iterator };
    },
  };
}

const PART = 65536;

/** Yields whole blocks, and then, as `tail`, the last 17 to 32 bytes, or all of a shorter input. */
export async function* blocksThenTail(source: Chunks): AsyncGenerator<{ bytes: Buffer; tail: boolean }> {
  const reader = createReader(source);
  for (;;) {
    const { length } = await reader.peek(PART + 32);
    if (length <= 32) return yield { bytes: await reader.read(length), tail: true };
    yield { bytes: await reader.read(Math.ceil(length / 16) * 16 - 32), tail: false };
  }
}
