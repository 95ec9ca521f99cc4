// Only for data that already exists.
export { sameTag } from "../base/same-tag.js";
export { marc4 } from "./marc4.js";
export { ttmac } from "./ttmac.js";
