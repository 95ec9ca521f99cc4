import { eepromImage } from "../../../host/toolchain/avr/eeprom.js";
import { createAvrBoard } from "../../../sim/avr/board.js";
import { createClock } from "../../../sim/clock.js";
import { framesIn, IDENTITY } from "./frames.js";

export const INTERVAL = 8192;

/** A board whose `boot(readings)` powers it for that long and gives the frames that it sent. */
export function bench(firmware, eeprom = eepromImage(IDENTITY), seed = 1, options = {}) {
  const clock = createClock();
  const board = createAvrBoard({ hex: firmware, eeprom, clock, seed, ...options });
  const wire = [];
  board.uart.onData((chunk) => wire.push(...chunk));
  const frames = (key) => framesIn(wire.splice(0), key);
  function boot(readings = 1, key = IDENTITY.uplinkKey) {
    board.powerOn();
    clock.advance((readings - 1) * INTERVAL + 1000);
    board.powerOff();
    return frames(key);
  }
  return { board, clock, boot, frames, counters: (readings) => boot(readings).map(({ counter }) => counter) };
}
