export { batteryLevel } from "./battery.js";
export { espruinoSerial, espruinoStore, flashTables, type EspruinoSerial } from "./espruino.js";
export type { ByteStream, Clock, Store } from "./interfaces.js";
export { kalumaStore, kalumaUart } from "./kaluma.js";
export { systemClock } from "./timers.js";
