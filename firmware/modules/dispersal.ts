export { joinShares } from "../../src/transport/dispersal/join.js";
export { createShare } from "../../src/transport/dispersal/split.js";
