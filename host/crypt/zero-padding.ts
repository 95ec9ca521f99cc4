// Zeros up to a whole block, as many Arduino sketches pad. They cannot be told from zeros that end the data.
import { blocksThenTail, type Chunks } from "./reader.js";

export async function* zeroPadded(source: Chunks): Chunks {
  let length = 0;
  for await (const chunk of source) {
    length += chunk.length;
    yield chunk;
  }
  yield Buffer.alloc((16 - (length % 16)) % 16);
}

/** Takes them from the last block alone. Some programs add a whole block of them to whole blocks. */
export async function* zerosRemoved(source: Chunks): Chunks {
  for await (const { bytes, tail } of blocksThenTail(source)) {
    yield tail ? bytes.subarray(0, Math.max(bytes.length - 16, bytes.findLastIndex(Boolean) + 1)) : bytes;
  }
}
