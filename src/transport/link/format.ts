// The link's wire format, which docs/link-format.md specifies.
import { wordBytes } from "../words.js";

/** Bits 7 and 6 of the first byte. */
export const VERSION_1 = 0x40;

/** Kinds of frame, as they stand in bits 5 to 3 of the first byte. */
export const KIND_MASK = 0x38;
export const HELLO = 0x00;
export const TICKET = 0x08;
export const MESSAGE = 0x10;
export const ACK = 0x18;
export const EXPIRED = 0x20;
export const NOTICE = 0x28;
export const REKEY = 0x30;
export const UPDATE = 0x38;

export const HEADER = 8;
export const TAG = 8;
export const CHALLENGE = 8;

/** The longest message, in bytes. */
export const MAX_MESSAGE = 1024;

/** Version, key id and device in one word: the first four bytes of a header, with no kind. */
export function identityOf(device: number, keyId: number): number {
  return (device << 8) | VERSION_1 | keyId;
}

/** A frame's header, which is also its nonce. */
export function header(identity: number, kind: number, counter: number): Uint8Array {
  return wordBytes([identity | kind, counter]);
}
