export { ctr } from "../backends/modes/blocks.js";
export { aes } from "../backends/modes/cipher.js";
