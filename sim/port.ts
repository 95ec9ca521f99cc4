import type { ByteStream } from "../src/hal/interfaces.js";

/** A byte stream with both of its ends in hand. */
export interface Port {
  /** The end that a host holds. */
  far: ByteStream;
  /** Sends from the board. */
  send(bytes: Uint8Array): void;
  /** Set by whatever runs on the board. */
  receive?(bytes: Uint8Array): void;
}

/** Makes a port whose bytes arrive at the clock's next step, so that neither end runs inside the other. */
export function createPort(later: (task: () => void) => void): Port {
  let listener: ((bytes: Uint8Array) => void) | undefined;
  const port: Port = {
    far: {
      write(bytes): void {
        const copy = new Uint8Array(bytes);
        later(() => port.receive?.(copy));
      },
      onData: (next) => (listener = next),
    },
    send(bytes): void {
      const copy = new Uint8Array(bytes);
      later(() => listener?.(copy));
    },
  };
  return port;
}
