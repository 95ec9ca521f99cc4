export { aes, ccmOpen, ccmSeal } from "../../src/aes/index.js";
