export { sameTag } from "../base/same-tag.js";
export { blake2b, createBlake2b, type Blake2b, type Blake2bOptions } from "./hash.js";
