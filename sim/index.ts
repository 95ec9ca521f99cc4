export { createClock, type VirtualClock } from "./clock.js";
export { lossyRadio, lossyWire, type Faults, type Medium } from "./faults.js";
export type { Model } from "./parts/model.js";
export { createBoard, type BoardOptions, type ScriptBoard } from "./script-board.js";
