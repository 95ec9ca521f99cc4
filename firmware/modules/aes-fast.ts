export { ccmOpen, ccmSeal, ctr, fastAes as aes } from "../../src/aes/index.js";
