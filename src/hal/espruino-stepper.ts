// Native work that takes too long for one call, and so goes in steps.
import { fail } from "../base/fail.js";
import type { FlatString, NativeFunction } from "./espruino-native.js";

declare const E: {
  toFlatString(zeros: { data: 0; count: number }): FlatString | undefined;
  toArrayBuffer(text: FlatString): ArrayBuffer;
  getAddressOf(value: FlatString, ofData: 1): number;
  kickWatchdog(): void;
  nativeCall(address: number, signature: string, code?: FlatString): NativeFunction;
};
/** Espruino's `set` takes a string as its bytes. */
declare function atob(text: string): ArrayLike<number>;

/** Native code for one piece of work, with the bytes that it works in. No flat string may be made while it is in use. */
export interface Stepper {
  bytes_: Uint8Array;
  /** Feeds the watchdog, which Espruino does only while idle, and then calls the code. */
  step_(request: number): number;
}

/** Asks for room, and then puts its Base64 there in pieces: Espruino copies a literal to RAM whole as it reads it. */
export type CodeInPieces = (roomFor: (size: number) => (offset: number, base64: string) => void) => void;

function zeros(count: number): FlatString {
  return (
    E.toFlatString({ data: 0, count }) ||
    fail("memory", "no free stretch of RAM is long enough for native code to work in")
  );
}

function stepperOver(job: FlatString, address: number, code?: FlatString): Stepper {
  const run = E.nativeCall(address + 1, "int(int,int)", code);
  return {
    bytes_: new Uint8Array(E.toArrayBuffer(job)),
    step_: (request) => (E.kickWatchdog(), run(E.getAddressOf(job, 1), request)),
  };
}

/** Runs Thumb code where it lies in flash. */
export function stepperInFlash(address: number, jobSize: number): Stepper {
  return stepperOver(zeros(jobSize), address);
}

/** Runs a copy of Thumb code, which stays in RAM while the result is held. */
export function stepperInRam(putCode: CodeInPieces, jobSize: number): Stepper {
  let code: FlatString | undefined;
  let job: FlatString | undefined;
  putCode((size) => {
    // Making room for the job may move the code off a word's edge, in 2v27 to 2v29. After that there is room.
    do {
      code = job = undefined;
      code = zeros(size);
      job = zeros(jobSize);
    } while (E.getAddressOf(code, 1) & 3);
    const bytes = new Uint8Array(E.toArrayBuffer(code));
    return (offset, base64) => bytes.set(atob(base64), offset);
  });
  return stepperOver(job!, 0, code);
}
