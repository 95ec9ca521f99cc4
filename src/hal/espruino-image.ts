// Native code that keeps its data behind itself, in one flat string: an image.
import type { FlatString, Part } from "./espruino-native.js";

declare const E: {
  toFlatString(...parts: Part[]): FlatString | undefined;
  toArrayBuffer(text: FlatString): ArrayBuffer;
  getAddressOf(value: FlatString, ofData: 1): number;
  nativeCall(offset: number, signature: string, code: FlatString): (value: number | void) => number;
};
declare function atob(text: string): string;

export function decodeCode(base64: string): string {
  return atob(base64);
}

/** A word-aligned copy of these bytes, if there is room. Given a flat string alone, Espruino would not copy it. */
export function placeImage(parts: Part): FlatString | undefined {
  return E.toFlatString([parts]);
}

export function imageBuffer(image: FlatString): ArrayBuffer {
  return E.toArrayBuffer(image);
}

/** The Thumb function at the start of the image. */
export function imageEntry(image: FlatString): (value: number | void) => number {
  return E.nativeCall(1, "int(int)", image);
}

/** Gives a function that tells where the image is now. */
export function imageLocator(image: FlatString): () => number {
  return E.getAddressOf.bind(0, image, 1);
}
