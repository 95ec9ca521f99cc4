// An app can read its own key file, and an error can quote whatever it was given.
import { currentKeys, type Device } from "../../keys/device.js";

/** This many bytes of a key in a row give a text away. By chance, that befalls under one text in 10,000. */
const RUN = 4;

const ESCAPE = /\\(?:x([\da-f]{2})|u([\da-f]{4})|([0-3][0-7]{2}|[0-7]{1,2})|(.))/gis;
const CONTROLS: Record<string, string> = { b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };

function unescaped(text: string): string {
  return text.replace(ESCAPE, (_, byte, unit, octal, other) =>
    other ? (CONTROLS[other] ?? other) : String.fromCharCode(octal ? parseInt(octal, 8) : parseInt(byte ?? unit, 16)),
  );
}

/** An expanded key is kept in 32-bit words, the first of which are the key itself. */
function wordsOf(numbers: number[]): Buffer[] {
  const words = Buffer.from(Int32Array.from(numbers).buffer);
  return [words, Buffer.from(words).swap32()];
}

/** The bytes that a text may stand for, in each of the ways that boards and people print them. */
function readingsOf(raw: Buffer): Buffer[] {
  const text = raw.toString("latin1");
  const bare = text.replace(/0x/gi, " ");
  const digits = bare.replace(/[^\da-f]/gi, "");
  const base64 = text.replace(/[^\w+/-]/g, "");
  // JSON gives a typed array as an object, with an index before each element.
  const decimals = (text.replace(/"\d+\\*":/g, " ").match(/-?\d+/g) ?? []).map(Number);
  const hexes = (bare.match(/[\da-f]+/gi) ?? []).map((number) => parseInt(number, 16));
  return [
    raw,
    Buffer.from(raw.toString(), "latin1"),
    Buffer.from(unescaped(text), "latin1"),
    Buffer.from(unescaped(text.replaceAll("%", "\\x")), "latin1"),
    ...[decimals, hexes].flatMap((numbers) => [Buffer.from(numbers), ...wordsOf(numbers)]),
    ...[0, 1].map((skip) => Buffer.from(digits.slice(skip), "hex")),
    ...[0, 1, 2, 3].map((skip) => Buffer.from(base64.slice(skip), "base64")),
  ];
}

/** Whether a board's text shows any part of this device's keys. */
export function showsKey(text: Buffer, device: Device): boolean {
  const { bindKey, uplinkKey, downlinkKey } = currentKeys(device);
  const runs = [bindKey, uplinkKey, downlinkKey].flatMap((key) =>
    Array.from({ length: key.length - RUN + 1 }, (_, at) => Buffer.from(key.subarray(at, at + RUN))),
  );
  return readingsOf(text).some((bytes) => runs.some((run) => bytes.includes(run)));
}
