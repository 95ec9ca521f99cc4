export { blake2s, createBlake2s } from "../../src/blake2s/index.js";
