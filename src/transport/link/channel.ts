// Sealed frames over a byte stream: what both ends of the link do alike.
import { view } from "../../base/bytes.js";
import type { ByteStream } from "../../hal/interfaces.js";
import { join, wordAt } from "../words.js";
import { CHALLENGE, HEADER, header, HELLO, KIND_MASK, TAG, VERSION_1 } from "./format.js";
import { deframer, stuff } from "./framing.js";

/** An AES-CCM back end: the functions of these names in `sensorseal/aes`, or their like. */
export interface Ccm<Cipher = unknown> {
  aes(key: Uint8Array): Cipher;
  ccmSeal(cipher: Cipher, nonce: Uint8Array, data: Uint8Array, tagLength: number): Uint8Array;
  ccmOpen(cipher: Cipher, nonce: Uint8Array, sealed: Uint8Array, tagLength: number): Uint8Array;
}

/** Why a frame was not acted on. `early` is a message that came before the handshake; it will be sent again. */
export type Refusal = "noise" | "oversize" | "malformed" | "unknown" | "forged" | "replay" | "duplicate" | "early";

/** What one end has counted since it started. `full` is the sends that a full queue turned away. */
export type LinkStats = Record<
  "bytesIn" | "bytesOut" | "framesIn" | "framesOut" | "retries" | "full" | Refusal,
  number
>;

/** One device's keys, as one end uses them. */
export interface Keys {
  identity_: number;
  sending_: unknown;
  receiving_: unknown;
}

/** What an end does with the frames that the channel finds. A handler gives the reason if it refuses. */
export interface Handlers {
  /** Keys of another identity count as none. */
  keysFor_(identity: number): Keys | undefined;
  onHello_(challenge: Uint8Array): Refusal | void;
  onSealed_(kind: number, counter: number, payload: Uint8Array, keys: Keys, frame: Uint8Array): Refusal | void;
  onRefusal_?(why: Refusal, frame?: Uint8Array): void;
}

export interface Channel {
  stats_: LinkStats;
  write_(frame: Uint8Array): void;
  seal_(keys: Keys, kind: number, counter: number, payload?: Uint8Array): void;
}

/** The payload of a sealed frame, or `undefined` if its tag is wrong. */
export function openFrame(ccm: Ccm, cipher: unknown, frame: Uint8Array): Uint8Array | undefined {
  try {
    return ccm.ccmOpen(cipher, view(frame, 0, HEADER), view(frame, HEADER, frame.length - HEADER), TAG);
  } catch {
    return undefined;
  }
}

/** The identity in a sealed frame's header; 0 if this is no sealed frame of our version. */
export function identityIn(frame: Uint8Array): number {
  return frame.length >= HEADER + TAG && (frame[0] & 0xc0) == VERSION_1 ? wordAt(frame, 0) & ~KIND_MASK : 0;
}

export function createStats(): LinkStats {
  return {
    bytesIn: 0,
    bytesOut: 0,
    framesIn: 0,
    framesOut: 0,
    retries: 0,
    full: 0,
    noise: 0,
    oversize: 0,
    malformed: 0,
    unknown: 0,
    forged: 0,
    replay: 0,
    duplicate: 0,
    early: 0,
  };
}

/** A sealed frame, as it goes on the wire. */
export function sealedWire(ccm: Ccm, keys: Keys, kind: number, counter: number, payload?: Uint8Array): Uint8Array {
  const nonce = header(keys.identity_, kind, counter);
  return stuff(join(nonce, ccm.ccmSeal(keys.sending_, nonce, payload || new Uint8Array(0), TAG)));
}

/** Writes one frame that is already stuffed, and counts it. */
export function writeWire(stream: ByteStream, stats: LinkStats, wire: Uint8Array): void {
  stats.framesOut++;
  stats.bytesOut += wire.length;
  stream.write(wire);
}

/** Hands the stream's frames to the handlers, and counts them. */
export function readFrames(ccm: Ccm, stream: ByteStream, stats: LinkStats, handlers: Handlers): void {
  function refuse(why: Refusal | void, frame?: Uint8Array): void {
    if (!why) return;
    stats[why]++;
    if (handlers.onRefusal_) handlers.onRefusal_(why, frame);
  }

  function accept(frame: Uint8Array): Refusal | void {
    stats.framesIn++;
    if (frame[0] == (VERSION_1 | HELLO) && frame.length == 1 + CHALLENGE)
      return handlers.onHello_(view(frame, 1, CHALLENGE));
    const identity = identityIn(frame);
    if (!identity) return "malformed";
    const keys = handlers.keysFor_(identity);
    if (!keys || keys.identity_ != identity) return "unknown";
    const payload = openFrame(ccm, keys.receiving_, frame);
    return payload ? handlers.onSealed_(frame[0] & KIND_MASK, wordAt(frame, 4), payload, keys, frame) : "forged";
  }

  const take = deframer((frame) => refuse(accept(frame), frame), refuse);
  stream.onData((bytes) => {
    stats.bytesIn += bytes.length;
    take(bytes);
  });
}

export function createChannel(stream: ByteStream, ccm: Ccm, handlers: Handlers): Channel {
  const stats = createStats();
  readFrames(ccm, stream, stats, handlers);
  return {
    stats_: stats,
    write_: (frame) => writeWire(stream, stats, stuff(frame)),
    seal_: (keys, kind, counter, payload) => writeWire(stream, stats, sealedWire(ccm, keys, kind, counter, payload)),
  };
}
