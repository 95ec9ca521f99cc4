export { aes, cbcDecrypt, cbcEncrypt, pad, unpad } from "../../src/aes/index.js";
