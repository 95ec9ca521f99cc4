import type { ByteStream } from "../hal/interfaces.js";

/** Past this, writes are dropped rather than queued: the link sends again what matters. */
export const MOST_UNSENT = 16384;

/** Writes in pieces of at most `size` bytes, each when the last is done. That paces them for the board's input queue. */
export function pacedWriter(
  size: number,
  writePiece: (piece: Uint8Array) => Promise<void>,
  onFailure: () => void,
): ByteStream["write"] {
  let sending = Promise.resolve();
  let unsent = 0;
  async function writeAll(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; at += size) await writePiece(bytes.slice(at, at + size));
  }
  return (bytes) => {
    if (unsent > MOST_UNSENT) return;
    unsent += bytes.length;
    sending = sending
      .then(() => writeAll(bytes))
      .catch(onFailure)
      .finally(() => (unsent -= bytes.length));
  };
}
