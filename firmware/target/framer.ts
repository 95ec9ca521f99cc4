export { createFramer } from "../framers/portable.js";
