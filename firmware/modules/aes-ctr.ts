export { aes, ctr } from "../../src/aes/index.js";
