export { aes, ccmOpen, ccmSeal, createSealer } from "../backends/portable.js";
