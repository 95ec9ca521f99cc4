// An image: what is signed, sent and kept in a slot.
import { sign, verify, type KeyObject } from "node:crypto";
import type { BoardProfile, Transport } from "../../../src/hal/profile.js";
import { IMAGE_HEADER, LENGTH_AT, SIGNATURE, TARGET_BYTES, VERSION_AT } from "../../../src/transport/update/format.js";
import { findBoard } from "../boards.js";
import { checkFitsSlot, checkUpdatable } from "./room.js";

/** No signed file of version 1 starts so, and its signature therefore never passes for an image's. */
const MAGIC = "SSU\x01";
export const LAST_VERSION = 0xffffffff;

export interface Program {
  board: BoardProfile;
  transport: Transport;
  code: string;
}

export interface Image extends Program {
  version: number;
  bytes: Buffer;
}

/** The start of every image that a board with this program's loader takes. */
export function targetOf({ board, transport }: Omit<Program, "code">): Buffer {
  const target = Buffer.alloc(TARGET_BYTES);
  target.write(`${MAGIC}${board.name} ${transport}`, "latin1");
  return target;
}

/** The board and transport in a target, fit to print. */
export function targetName(target: Buffer): string {
  return target.toString("latin1", MAGIC.length, TARGET_BYTES).replace(/[^ -~]/g, "");
}

export function checkSignerType({ asymmetricKeyType: type }: KeyObject): void {
  if (type !== "ed25519") throw new Error(`a board checks only Ed25519 signatures, and this key is ${type}`);
}

/** The 32 bytes of an Ed25519 public key, from either half. */
export function rawKey(key: KeyObject): Buffer {
  checkSignerType(key);
  return Buffer.from(key.export({ format: "jwk" }).x!, "base64url");
}

export function signImage({ board, transport, code }: Program, version: number, key: KeyObject): Image {
  checkSignerType(key);
  const signed = Buffer.alloc(IMAGE_HEADER + code.length);
  targetOf({ board, transport }).copy(signed);
  signed.writeUInt32LE(version, VERSION_AT);
  signed.writeUInt32LE(code.length, LENGTH_AT);
  signed.write(code, IMAGE_HEADER, "latin1");
  return { board, transport, code, version, bytes: Buffer.concat([signed, sign(null, signed, key)]) };
}

export function isSignedBy(bytes: Buffer, key: KeyObject): boolean {
  if (key.asymmetricKeyType !== "ed25519" || bytes.length < SIGNATURE) return false;
  return verify(null, bytes.subarray(0, -SIGNATURE), key, bytes.subarray(-SIGNATURE));
}

/** Reads an image whose signature has been checked. Throws if no board could take it. */
export function parseImage(bytes: Buffer): Image {
  const length = bytes.length - IMAGE_HEADER - SIGNATURE;
  if (length <= 0 || bytes.toString("latin1", 0, MAGIC.length) !== MAGIC || bytes.readUInt32LE(LENGTH_AT) !== length) {
    throw new Error("its header is not that of an image");
  }
  const [name, named] = targetName(bytes).split(" ");
  const board = findBoard(name);
  const transport = board.transports.find((candidate) => candidate === named);
  if (!transport || !targetOf({ board, transport }).equals(bytes.subarray(0, TARGET_BYTES))) {
    throw new Error(`it names no transport of ${board.name}`);
  }
  const version = bytes.readUInt32LE(VERSION_AT);
  const code = bytes.toString("latin1", IMAGE_HEADER, IMAGE_HEADER + length);
  if (!version) throw new Error("its version is 0");
  if (/[^\n -~]/.test(code)) throw new Error("its code is not plain text");
  checkUpdatable(board);
  checkFitsSlot(board, code);
  return { board, transport, code, version, bytes };
}
