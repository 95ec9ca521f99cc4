export { chipTemperature, espruinoStore as createStore, firstSerial as createStream } from "../../src/hal/espruino.js";

export const MEASURES_BATTERY: boolean = true;
