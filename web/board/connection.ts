import type { ByteStream } from "../../src/hal/interfaces.js";

/** An open serial port or Bluetooth connection. */
export interface Connection extends ByteStream {
  /** Chosen by the device, so it is only ever shown as text. */
  name: string;
  /** Resolves when it has ended, for whatever cause. */
  closed: Promise<void>;
  close(): void;
}

/** Past this, writes are dropped rather than queued: the link sends again what matters. */
const MOST_UNSENT = 16384;

/** Writes in pieces of at most `size` bytes, each when the last is done. Web Bluetooth refuses two at once. */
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
