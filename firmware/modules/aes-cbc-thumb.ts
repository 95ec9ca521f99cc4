export { pad, unpad } from "../../src/aes/padding.js";
export { cbcDecrypt, cbcEncrypt } from "../backends/modes/blocks.js";
export { aes } from "../backends/modes/cipher.js";
