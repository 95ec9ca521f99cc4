export { aes, ccmOpen, ccmSeal } from "../backends/thumb.js";
