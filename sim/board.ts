import type { ByteStream } from "../src/hal/interfaces.js";

/** What every simulated board offers, whatever runs on it. */
export interface SimulatedBoard {
  readonly powered: boolean;
  /** Boots from what the flash holds. Does nothing if the board is on. */
  powerOn(): void;
  /** Loses RAM and timers at once. */
  powerOff(): void;
  /** Lets this many more bytes of flash or EEPROM be written, then tears the next one and cuts the power. */
  cutPowerAfter(bytes: number): void;
  /** The far end of the board's UART. */
  readonly uart: ByteStream;
  /** The last lines that the firmware logged, whether or not a console would have shown them. */
  readonly log: readonly string[];
  /** Bytes of flash or EEPROM in use and in all, and how many have been written since the board was made. */
  storage(): { used: number; total: number; written: number };
}
