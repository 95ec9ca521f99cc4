// What BLAKE2s and BLAKE2b do around their compression functions, RFC 7693 section 3.3.
import { lengthOf, view, zero } from "../base/bytes.js";
import { fail } from "../base/fail.js";
import { parameterBlock, type Options } from "./parameters.js";

interface Hash {
  update(data: Uint8Array): Hash;
  digest(): Uint8Array;
}

type Compress = (state: Int32Array, block: Int32Array, count: number, last: boolean) => void;

/** Takes over `state`, which holds the IV and is `size` bytes long. Like every CPU that runs this, BLAKE2 is little-endian. */
export function startHash(size: number, state: Int32Array, compress: Compress, options?: Options): Hash {
  const parameters = parameterBlock(size, options === undefined ? {} : options);
  const stateBytes = new Uint8Array(state.buffer);
  for (let i = size; i--;) stateBytes[i] ^= parameters[i];
  const words = new Int32Array(size / 2);
  const block = new Uint8Array(words.buffer);
  // A key makes up the whole first block.
  let filled = parameters[1] && size * 2;
  let count = 0;
  if (filled) block.set(options!.key!);

  function checkOpen(): void {
    if (count < 0) fail("finished", "this hash has given its digest; start another");
  }

  function flush(last: boolean): void {
    count += filled;
    compress(state, words, count, last);
    zero(words);
    filled = 0;
  }

  const hash: Hash = {
    update(data): Hash {
      checkOpen();
      for (let at = 0, length = lengthOf(data); at < length;) {
        // A full block waits for more input, since the last one is compressed differently.
        if (filled == size * 2) flush(false);
        const taken = Math.min(size * 2 - filled, length - at);
        block.set(view(data, at, taken), filled);
        filled += taken;
        at += taken;
      }
      return hash;
    },
    digest(): Uint8Array {
      checkOpen();
      flush(true);
      count = -1;
      const digest = new Uint8Array(view(stateBytes, 0, parameters[0]));
      zero(state);
      return digest;
    },
  };
  return hash;
}
