export { sameTag } from "../base/same-tag.js";
export { blake2s, createBlake2s, type Blake2s, type Blake2sOptions } from "./hash.js";
