// Version 1 of a signed firmware file: one line of JSON, then that line's signature, newline included, in base64.
import { createPublicKey, type KeyObject } from "node:crypto";
import { statSync } from "node:fs";
import { attempt } from "../../../src/base/attempt.js";
import type { Firmware } from "../../../src/hal/profile.js";
import { decodeText, readSmallFile } from "../../system/read.js";
import { findBoard } from "../boards.js";
import { withNotes } from "../bundler/notes.js";
import { checkRoom } from "../bundler/room.js";
import { algorithmsFor, signBytes, verifyBytes, type Algorithm } from "./algorithms.js";
import { forcesConsole } from "./console-lock.js";
import { fingerprint, publicBytes } from "./signer-keys.js";

export const FORMAT = "sensorseal-signed-firmware";
const LARGEST = 32 * 2 ** 20;
export const SIGNED_ENDING = ".signed";

interface Statement {
  format: string;
  version: number;
  algorithm: Algorithm;
  /** SubjectPublicKeyInfo, in base64. */
  signer: string;
  firmware: Omit<Firmware, "files"> & { files: Record<string, string> };
}

export interface SignedFirmware {
  firmware: Firmware;
  /** The fingerprint of the key that signed it. */
  signer: string;
}

function mapValues<From, To>(members: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(members).map(([name, value]) => [name, change(value)]));
}

export function signFirmware(firmware: Firmware, key: KeyObject, algorithm = algorithmsFor(key)[0]): string {
  const possible = algorithmsFor(key);
  if (!possible.includes(algorithm)) throw new Error(`this key signs with ${possible.join(" or ")}, not ${algorithm}`);
  // Version 1 has these members and no others. Places would also give away the signer's folders.
  const { board, transport, backend, code, needs, size } = firmware;
  const files = mapValues(firmware.files, (file) => Buffer.from(file).toString("base64"));
  const statement: Statement = {
    format: FORMAT,
    version: 1,
    algorithm,
    signer: publicBytes(key).toString("base64"),
    firmware: { board, transport, backend, code, files, needs, size },
  };
  const line = JSON.stringify(statement) + "\n";
  return `${line}${signBytes(algorithm, Buffer.from(line), key).toString("base64")}\n`;
}

/** The table of boards decides what a board is, and no file may pose as a key, a counter or boot code. */
function firmwareIn({ firmware }: Statement, path: string): Firmware {
  const sound = attempt(
    () =>
      typeof firmware.board.name === "string" &&
      typeof firmware.code === "string" &&
      /^[\n\x20-\x7e]+$/.test(firmware.code) &&
      Number.isInteger(firmware.size) &&
      [firmware.needs.bindKey, firmware.needs.linkKeys].every((need) => typeof need === "boolean") &&
      Object.entries(firmware.files).every(
        ([name, file]) =>
          /^(ss\.sbox|(?!ss\.|.*\.ssc$)[a-z][\w.-]{0,27})$/i.test(name) && typeof file === "string" && file,
      ),
  );
  if (!sound) throw new Error(`${path} is signed, but what it holds is not firmware that sensorseal built`);
  const board = findBoard(firmware.board.name);
  const { transport, backend, code, needs, size } = firmware;
  if (!board.transports.includes(transport) || (backend !== undefined && !board.backends.includes(backend))) {
    throw new Error(`${path} names a transport or back end that ${board.name} lacks`);
  }
  const files = mapValues(firmware.files, (file) => new Uint8Array(Buffer.from(file, "base64")));
  const locks_ = board.runtime === "espruino" && forcesConsole(code);
  return withNotes(checkRoom({ board, transport, backend, code, files, needs, size }), { locks_ });
}

export function changedFile(path: string): Error {
  return new Error(`${path} has been changed since it was signed, or is not a signed firmware file`);
}

/** The first line of a signed file of any version that is known. Nothing in it has been checked yet. */
export function statementIn<Members>(text: string, path: string): Members & { version: 1 | 2 } {
  const statement = attempt(() => JSON.parse(text.split(/\r?\n/, 1)[0]));
  if (statement?.format !== FORMAT) throw changedFile(path);
  if (statement.version !== 1 && statement.version !== 2) {
    const version = attempt(() => Number(statement.version));
    throw new Error(`${path} has format version ${version}, and this sensorseal reads 1 and 2; upgrade it`);
  }
  return statement;
}

/** Gives the key's fingerprint. */
export function checkTrusted(key: KeyObject, path: string, trusted?: KeyObject[]): string {
  const signer = fingerprint(key);
  if (trusted && !trusted.some((other) => fingerprint(other) === signer)) {
    throw new Error(`${path} is signed by ${signer}, which is not a key that you trust`);
  }
  return signer;
}

/** Checks the signature and, given `trusted`, that the signer is one of those. `path` is for messages. */
export function openSignedFirmware(text: string, path: string, trusted?: KeyObject[]): SignedFirmware {
  const [line, ...rest] = text.split(/\r?\n/);
  const statement = statementIn<Statement>(text, path);
  if (statement.version !== 1) {
    throw new Error(
      `${path} has format version 2, for a board that takes updates; flash it with --updatable --trust KEY`,
    );
  }
  const base64 = rest.join("");
  const signature = Buffer.from(base64, "base64");
  const key = attempt(() => {
    const named = createPublicKey({ key: Buffer.from(statement.signer, "base64"), format: "der", type: "spki" });
    return verifyBytes(statement.algorithm, Buffer.from(line + "\n"), named, signature) && named;
  });
  if (!key || signature.toString("base64") !== base64) throw changedFile(path);
  const signer = checkTrusted(key, path, trusted);
  return { firmware: firmwareIn(statement, path), signer };
}

export function readSignedText(path: string): string {
  return decodeText(readSmallFile(path, LARGEST));
}

export function readSignedFirmware(path: string, trusted?: KeyObject[]): SignedFirmware {
  return openSignedFirmware(readSignedText(path), path, trusted);
}

/**
 * By its ending or its first words, so that a damaged one is never taken for source code. A pipe can be read only once,
 * and no app is built from one.
 */
export function isSignedFile(path: string): boolean {
  const stats = attempt(() => statSync(path));
  if (path.endsWith(SIGNED_ENDING) || (stats && !stats.isFile() && !stats.isDirectory())) return true;
  return !!attempt(() => readSignedText(path).startsWith(`{"format":"${FORMAT}"`));
}
