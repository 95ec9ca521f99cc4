export { aes, cmac } from "../../src/aes/index.js";
