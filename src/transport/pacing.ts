/** Past this, writes are dropped rather than queued: the link sends again what matters. */
export const MOST_UNSENT = 16384;

/** Writes in pieces of at most `size` bytes, each when the last is done. A write's promise settles when all of it is out. */
export function pacedWriter(
  size: number,
  writePiece: (piece: Uint8Array) => Promise<void>,
  onFailure: () => void,
): (bytes: Uint8Array) => Promise<void> {
  let sending = Promise.resolve();
  let unsent = 0;
  async function writeAll(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; at += size) await writePiece(bytes.slice(at, at + size));
  }
  return (bytes) => {
    if (unsent > MOST_UNSENT) return sending;
    unsent += bytes.length;
    sending = sending
      .then(() => writeAll(bytes))
      .catch(onFailure)
      .finally(() => (unsent -= bytes.length));
    return sending;
  };
}
