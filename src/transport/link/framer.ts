// All that the board's end does to bytes. This is the reference; firmware/framers/thumb.ts does the same in native code.
import { view } from "../../base/bytes.js";
import type { ByteStream } from "../../hal/interfaces.js";
import { wordAt } from "../words.js";
import { readFrames, sealedWire, type Ccm, type Keys, type LinkStats, type Refusal } from "./channel.js";

/** What the board does with the frames that are found. A handler gives the reason if it refuses. */
export interface BoardHandlers<Held> {
  /** The keys in use now, whichever identity a frame has. */
  keysFor_(): Held;
  /** The challenge lasts only until more bytes come. */
  onHello_(challenge: Uint8Array): Refusal | void;
  onSealed_(kind: number, counter: number, payload: Uint8Array): Refusal | void;
}

/** `Held` is the form in which it holds a device's keys. */
export interface Framer<Held> {
  /** Takes the body of a key slot, and does not keep it. */
  keys_(body: Uint8Array): Held;
  /** A sealed frame, as it goes on the wire. */
  seal_(keys: Held, kind: number, counter: number, payload?: Uint8Array): Uint8Array;
  /** Hands the stream's frames to the handlers, and counts them. Call it once. */
  listen_(stream: ByteStream, stats: LinkStats, handlers: BoardHandlers<Held>): void;
}

export function framerOver(ccm: Ccm): Framer<Keys> {
  return {
    keys_: (body) => ({
      identity_: wordAt(body, 0) | 0,
      sending_: ccm.aes(view(body, 4, 16)),
      receiving_: ccm.aes(view(body, 20, 16)),
    }),
    seal_: sealedWire.bind(0, ccm),
    listen_: readFrames.bind(0, ccm),
  };
}
