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
  kickWatchdog(): void;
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

/** What `placeCode` last placed. */
export let code: FlatString;

/** Copies code into RAM, word-aligned and followed by 256 zeros for its S-box. */
export function placeCode(base64: string): FlatString | undefined {
  const placed = toFlatString(atob(base64), { data: 0, count: 256 });
  // Code that must be moved stays until it can be, so that each call finds it out of place.
  return placed && (code = placed);
}

/** The Thumb function at the start of `code`. */
export function thumbFunction(): NativeFunction {
  return E.nativeCall(1, "int(int,int)", code);
}

/** A copy of code in RAM, as `placeCode` makes it, for a caller that keeps its own. */
export function flatCode(base64: string): FlatString | undefined {
  return toFlatString(atob(base64), { data: 0, count: 256 });
}

/** The Thumb function at an offset in some code, which takes four integers. Those left out are 0. */
export function thumbFunctionAt(text: FlatString, offset: number): (...values: (number | undefined)[]) => number {
  return E.nativeCall(offset + 1, "int(int,int,int,int)", text) as () => number;
}

/** Native code for one piece of work, with the bytes that it works in. */
export interface Stepper {
  bytes_: Uint8Array;
  /** Feeds the watchdog, which Espruino does only while idle, and then calls the code. */
  step_(request: number): number;
}

/** Both stay in RAM while the result is held, during which no flat string may be made. `undefined` if there is no room. */
export function stepperFor(base64: string, size: number): Stepper | undefined {
  let text, job, address: number;
  // Making room for the job may move the code off a word's edge, in 2v27 to 2v29. After that there is room.
  do {
    text = job = undefined;
    text = E.toFlatString(atob(base64));
    job = E.toFlatString({ data: 0, count: size });
    if (!job || !text) return undefined;
    address = E.getAddressOf(job, 1);
  } while (E.getAddressOf(text, 1) & 3);
  const run = E.nativeCall(1, "int(int,int)", text);
  return {
    bytes_: new Uint8Array(E.toArrayBuffer(job)),
    step_: (request) => (E.kickWatchdog(), run(address, request)),
  };
}
