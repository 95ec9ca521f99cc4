export { blake2b, createBlake2b, sameTag } from "../../src/blake2b/index.js";
