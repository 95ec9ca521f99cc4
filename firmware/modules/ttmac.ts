export { sameTag, ttmac } from "../../src/legacy/index.js";
