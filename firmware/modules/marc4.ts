export { marc4 } from "../../src/legacy/index.js";
