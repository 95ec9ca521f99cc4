import fc from "fast-check";

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const bytes = (text) => new Uint8Array(Buffer.from(text, "hex"));

export const anyBytes = (minLength, maxLength = minLength) => fc.uint8Array({ minLength, maxLength, size: "max" });
export const anyKey = fc.constantFrom(16, 24, 32).chain((length) => anyBytes(length));

// The BTHome specification's example: key, address, objects, and their service data at this counter.
export const K = "231d39c1d7cc1ab1aee224cd096db932";
export const M = "54:48:E6:8F:80:A5";
export const P = "02ca0903bf13";
export const S = "41e445f3c9962b332211006c7c4519";
export const S_COUNTER = 1122867;
