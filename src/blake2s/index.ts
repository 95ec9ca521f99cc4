export { blake2s, createBlake2s, type Blake2s } from "./hash.js";
export type { Blake2sOptions } from "./parameters.js";
