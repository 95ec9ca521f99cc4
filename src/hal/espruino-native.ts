// Espruino's native-call interface.

/** A string whose bytes lie in one piece, so that native code can work on them. */
export interface FlatString {
  readonly length: number;
}

/** What `E.toFlatString` joins: a number is one byte, and an object repeats its data. */
export type Part = number | string | Uint8Array | FlatString | Part[] | { data: Part; count: number };

/** Native code that takes two integers and gives one. */
export type NativeFunction = (first: number, second: number) => number;

declare const E: {
  toFlatString(...parts: Part[]): FlatString | undefined;
  toArrayBuffer(text: FlatString): ArrayBuffer;
  getAddressOf(value: FlatString, ofData: 1): number;
  nativeCall(offset: number, signature: string, code: FlatString): NativeFunction;
};
declare function atob(text: string): string;

// Espruino looks for built-ins last, which costs more than the call itself, so `findNative` keeps them here.
/** Joins its arguments, defragmenting memory if it must. `undefined` if there is still no room. */
export let toFlatString: typeof E.toFlatString;
/** A buffer over the string's own bytes. */
export let toArrayBuffer: typeof E.toArrayBuffer;
/** Where the bytes are until the next defragmentation, or 0 if they are not in one piece. */
export let addressOf: typeof E.getAddressOf;

/** Fills in the three functions above. */
export function findNative(): void {
  toFlatString = E.toFlatString;
  toArrayBuffer = E.toArrayBuffer;
  addressOf = E.getAddressOf;
}

/** A copy of code in RAM, word-aligned and followed by 256 zeros for its S-box. */
export function flatCode(base64: string): FlatString | undefined {
  return toFlatString(atob(base64), { data: 0, count: 256 });
}

/** What `placeCode` last placed. */
export let code: FlatString;

/** Makes such a copy, and keeps it as `code`. */
export function placeCode(base64: string): FlatString | undefined {
  const placed = flatCode(base64);
  // Code that must be moved stays until it can be, so that each call finds it out of place.
  return placed && (code = placed);
}

/** The Thumb function at the start of `code`. */
export function thumbFunction(): NativeFunction {
  return E.nativeCall(1, "int(int,int)", code);
}

/** The Thumb function at an offset in some code, which takes four integers. Those left out are 0. */
export function thumbFunctionAt(text: FlatString, offset: number): (...values: (number | undefined)[]) => number {
  return E.nativeCall(offset + 1, "int(int,int,int,int)", text) as () => number;
}
