export { chipTemperature, espruinoStore as createStore, firstSerial as createStream } from "../../src/hal/espruino.js";
