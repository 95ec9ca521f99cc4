export { aes, gcmOpen, gcmSeal } from "../../src/aes/index.js";
