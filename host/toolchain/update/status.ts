// A board's answer to a status request, and what the host makes of it.
import { crc32 } from "node:zlib";
import {
  CAUSE_AT,
  CONFIRMED,
  DONE,
  IMAGE_AT,
  IMAGE_HEADER,
  KEY_BYTES,
  SIGNATURE,
  SIGNATURE_SHOWN,
  TARGET_BYTES,
  TRIED,
} from "../../../src/transport/update/format.js";

/** The bytes of an image that one request carries. */
export const PIECE = 512;

const KEY_AT = 16;
const TARGET_AT = KEY_AT + KEY_BYTES;
const SPARE_AT = TARGET_AT + TARGET_BYTES;
const SIGNATURE_AT = SPARE_AT + IMAGE_AT + IMAGE_HEADER;
const LARGEST_SLOT = 0x8000;

export interface Status {
  /** It is trying a new program, or is about to. */
  busy: boolean;
  version: number;
  slotSize: number;
  /** CRC-32 of the whole spare slot. */
  checksum: number;
  key: Buffer;
  target: Buffer;
  /** The spare slot, as far as the end of its image's header. */
  spare: Buffer;
  /** The start of the running image's signature; empty if nothing runs. */
  signature: Buffer;
}

export function parseStatus(answer: Uint8Array): Status {
  const bytes = Buffer.from(answer);
  if (bytes.length < SIGNATURE_AT || bytes[0] !== DONE || bytes.readUInt32LE(8) > LARGEST_SLOT) {
    throw new Error("the board could not say what it runs; restart it, and try again");
  }
  return {
    busy: bytes[1] !== 0,
    version: bytes.readUInt32LE(4),
    slotSize: bytes.readUInt32LE(8),
    checksum: bytes.readUInt32LE(12),
    key: bytes.subarray(KEY_AT, TARGET_AT),
    target: bytes.subarray(TARGET_AT, SPARE_AT),
    spare: bytes.subarray(SPARE_AT, SIGNATURE_AT),
    signature: bytes.subarray(SIGNATURE_AT, SIGNATURE_AT + SIGNATURE_SHOWN),
  };
}

export function isRunning({ signature }: Status, image: Buffer): boolean {
  return signature.equals(image.subarray(-SIGNATURE, -SIGNATURE + SIGNATURE_SHOWN));
}

/** If the spare slot holds this image after a failed trial: the fault's code, or "" if the board could record none. */
export function failureOf({ spare }: Status, image: Buffer): string | undefined {
  const failed = spare.readInt32LE(TRIED) !== -1 && spare.readInt32LE(CONFIRMED) === -1;
  if (!failed || !spare.subarray(IMAGE_AT).equals(image.subarray(0, IMAGE_HEADER))) return undefined;
  return /^[-+a-z\d]*/.exec(spare.toString("latin1", CAUSE_AT, IMAGE_AT))![0];
}

/** How much of the image the spare slot holds, if that is whole pieces and nothing else. Otherwise 0. */
export function bytesHeld({ slotSize, checksum }: Status, image: Buffer): number {
  const slot = Buffer.alloc(slotSize, 255);
  for (let end = IMAGE_HEADER; end - PIECE < image.length; end += PIECE) {
    const held = image.copy(slot, IMAGE_AT, 0, end);
    if (crc32(slot) === checksum) return held;
  }
  return 0;
}
