import type { Chunks } from "./reader.js";

export interface Settings {
  key: Uint8Array;
  /** Empty where the mode takes none. */
  iv: Uint8Array;
  aad: Uint8Array;
  tagLength: number;
  /** A tag that is given apart from the data. */
  tag?: Uint8Array;
  /** True is PKCS#7. */
  padding: boolean | "zero";
}

export type Transform = (source: Chunks, settings: Settings) => Chunks;

export interface Mode {
  summary: string;
  encrypt: Transform;
  decrypt: Transform;
  /** The least and the most bytes of IV or nonce, if it takes one. */
  ivLengths?: [number, number];
  /** The tag lengths on offer, if one tag covers the whole message. */
  tagLengths?: number[];
  takesAad?: boolean;
  pads?: boolean;
  /** The length of the IV that goes before the ciphertext, where it is not the only length. */
  usualIvLength?: number;
  /** The longest plaintext, in bytes. */
  limit?: (settings: Settings) => number;
}

/** The name of AES in this mode in `node:crypto`. */
export function algorithm(key: Uint8Array, mode: string): string {
  return `aes-${key.length * 8}-${mode}`;
}
