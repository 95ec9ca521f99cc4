/** Timers. */
export interface Clock {
  /** Calls `task` once, after a delay. The result cancels it. */
  after(milliseconds: number, task: () => void): () => void;
}

/** A wire or a BLE connection. It may lose, cut, join and damage chunks; the link copes. */
export interface ByteStream {
  write(bytes: Uint8Array): void;
  /** Sets the one listener. It must not keep `bytes`. */
  onData(listener: (bytes: Uint8Array) => void): void;
}

/** Small named files that outlive the power. No operation need be atomic, but a finished one must be durable. */
export interface Store {
  /** The file's bytes, to be read at once and never written; `undefined` if there is no such file. */
  read(name: string): Uint8Array | undefined;
  /** With `size`, makes a new file of that many 0xFF bytes first. Without, programs bytes that are still 0xFF. */
  write(name: string, bytes: Uint8Array, offset: number, size?: number): void;
  /** Erases one copy of the file. */
  erase(name: string): void;
  /** The name of every file. A power cut while flash is being compacted can leave one there twice. */
  list(): string[];
  /**
   * Only where a power cut while a file is made can cost other files. Runs the task once the supply has held for some
   * seconds, or not at all.
   */
  whenSteady_?(task: () => void): void;
}
