// Bytes as a list of numbers, whose base has to be told from the way they are written.
import { errorAt, settle, type Fits } from "./doubt.js";
import { parseHex } from "./hex.js";

export type Base = "decimal" | "hex";

export interface List {
  /** What a label or the code around the list says. */
  base?: Base;
  /** Pairs of digits are hex by custom, but not between brackets. */
  bracketed?: boolean;
  fits?: Fits;
}

const DOUBT = "the numbers could be decimal or hex; write dec: or hex: before them, or 0x before each";
const PREFIXED = /^0(x[\da-f]{1,2}|b[01]{8})$/i;

function decimalBytes(words: string[]): Uint8Array {
  return Uint8Array.from(words, (word, index) => {
    const value = /^-?\d+$/.test(word) || PREFIXED.test(word) ? Number(word) : NaN;
    if (value >= -128 && value <= 255) return value;
    throw new Error(`number ${index + 1} is not a byte in decimal, from 0 to 255`);
  });
}

function paddedBytes(words: string[]): Uint8Array {
  return Uint8Array.from(words, (word) => parseInt(word, 16));
}

function hexBytes(text: string): Uint8Array {
  const spaced = text.replace(/(?<=[\da-f]{2})\.(?=[\da-f]{2})/gi, " ");
  const words = spaced.split(/[\s,;:–-]+/).filter(Boolean);
  // Serial.print(x, HEX) drops each leading zero. If one is there, a lone digit has lost its fellow instead.
  if (words.length > 1 && words.every((word) => /^(0x[\da-f]|[1-9a-f])?[\da-f]$|^0x[\da-f]$/i.test(word))) {
    return paddedBytes(words);
  }
  const lines = spaced.split("\n").map((line, index) => {
    try {
      return parseHex(line);
    } catch (error) {
      throw errorAt("\n".repeat(index), index, (error as Error).message);
    }
  });
  return joined(lines);
}

export function joined(parts: Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** The base that the numbers themselves show, if they show one. */
function baseOf(words: string[], bracketed: boolean): Base | undefined {
  const bare = words.filter((word) => !PREFIXED.test(word));
  if (!bare.length) return words.some((word) => /^0b/i.test(word)) && bracketed ? "decimal" : "hex";
  if (!bare.every((word) => (bracketed ? /^-?\d+$/ : /^\d{1,3}$/).test(word))) return "hex";
  if (!bracketed && words.length < 3 && bare.some((word) => word.length > 2)) return "hex";
  if (bare.every((word) => /^\d{3}$/.test(word))) return "decimal";
  if (bare.some((word) => /^0\d/.test(word))) return "hex";
  if (bare.some((word) => /^-|\d{3}/.test(word))) return "decimal";
  if (bare.every((word) => word.length === 1)) return bracketed ? "decimal" : "hex";
  return !bracketed && bare.every((word) => word.length === 2) ? "hex" : undefined;
}

export function listBytes(text: string, { base, bracketed = false, fits }: List): Uint8Array {
  const words = text.split(/[\s,;]+/).filter(Boolean);
  const shown = baseOf(words, bracketed);
  if (base === "decimal" && shown === "hex" && bracketed) {
    // In code, a leading zero may mean octal.
    if (words.some((word) => /^0\d+$/.test(word) && +word > 7)) throw new Error(DOUBT);
    if (!words.some((word) => /^\d+$/.test(word))) return hexBytes(text);
  }
  const chosen = base ?? shown;
  if (chosen) return chosen === "hex" ? hexBytes(text) : decimalBytes(words);
  return settle([decimalBytes(words), paddedBytes(words)], fits, DOUBT);
}
