// All that may be said aloud of a key file: its size, and how much of it is in use.
import { ADVERT_KEY_SLOT } from "../../../src/transport/key-file.js";

/** Use is counted in these. Every slot is a whole number of them, and ends in a zero, so no key changes the count. */
const UNIT = ADVERT_KEY_SLOT;
const LARGEST = 1 << 23;

/** The size of a file, which is 0 if there is none, and its units up to the last that is not blank. */
export function outlineOf(file: Uint8Array = new Uint8Array(0)): number[] {
  return [file.length, Math.ceil((file.findLastIndex((byte) => byte !== 255) + 1) / UNIT)];
}

/** An expression for the outlines of these files, as one string. `contents` is a dialect's. */
export function outlinesCode(contents: string, names: string[]): string {
  return (
    `${JSON.stringify(names)}.map(${contents}).map(function(file){for(var used=file.length;` +
    `used&&file.charCodeAt(used-1)==255;)used--;return file.length+","+Math.ceil(used/${UNIT})}).join()`
  );
}

/** Files with the outlines in such a string, and zeros for what is in use. Nothing if it is not such a string. */
export function outlinedFiles(names: string[], text: unknown): Record<string, Uint8Array> | undefined {
  const numbers = typeof text === "string" && /^\d+(,\d+)*$/.test(text) ? text.split(",").map(Number) : [];
  if (numbers.length !== 2 * names.length || numbers.some((number) => number > LARGEST)) return undefined;
  const files = names.map((name, at) => {
    const [size, units] = numbers.slice(2 * at);
    return [name, new Uint8Array(size).fill(255, units * UNIT)] as const;
  });
  return Object.fromEntries(files.filter(([, file]) => file.length));
}
