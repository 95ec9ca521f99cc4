export { aes, cfbDecrypt, cfbEncrypt } from "../../src/aes/index.js";
