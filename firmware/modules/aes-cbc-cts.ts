export { aes, cbcCtsDecrypt, cbcCtsEncrypt } from "../../src/aes/index.js";
