import type { ByteStream } from "../../src/hal/interfaces.js";

/** An open serial port or Bluetooth connection. */
export interface Connection extends ByteStream {
  /** Chosen by the device, so it is only ever shown as text. */
  name: string;
  /** Resolves when it has ended, for whatever cause. */
  closed: Promise<void>;
  close(): void;
}
