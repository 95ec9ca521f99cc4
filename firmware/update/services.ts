import type { ByteStream, Store } from "../../src/hal/interfaces.js";
import type { BoardLinkOptions } from "../../src/transport/link/board.js";
import type { Link } from "../../src/transport/link/outbox.js";

export type AppsLink = Pick<BoardLinkOptions, "stream" | "onMessage" | "onError">;

/**
 * What the loader leaves in the global `ssLoader` for the program. Loaders stay in the field, so a change here is a new
 * version of the image format.
 */
export interface Services {
  /** The program. */
  code: string;
  store: Store;
  /** `createCounter` and `createLeases`, on the board's store. */
  counter(): () => number;
  leases(): () => number;
  /** The link's usual stream, and the link itself. A beacon's loader has neither. */
  stream?(): ByteStream;
  link?(options: AppsLink): Link;
  /** For a trial: the program has sent a reading, or has failed. */
  sent(): void;
  fault(error: unknown): void;
}
