export { aes, ofb } from "../../src/aes/index.js";
