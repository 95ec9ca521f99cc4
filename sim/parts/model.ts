import type { Sensors } from "../sensors.js";

/** What a part can sense and do. */
export interface Surroundings {
  readonly sensors: Sensors;
  /** Milliseconds since the power came on, with the time that transfers have taken. */
  now(): number;
  /** Holds the bus, and so the program, for this long. */
  stretch(milliseconds: number): void;
  /** Runs a task later, unless the power has gone by then. */
  after(milliseconds: number, task: () => void): void;
  /** As the board's `setPin`. */
  setPin(pin: string | number, level: number | undefined): void;
}

/** One exchange on SPI or 1-Wire: takes each byte from the board, and gives the byte that the part sends meanwhile. */
export type Exchange = (byte: number) => number | void;

/** A part's side of each bus that it is on. */
export interface Part {
  i2c?: {
    address: number;
    /** False refuses the transfer (NACK). */
    write?(bytes: Uint8Array): boolean | void;
    /** Undefined refuses the transfer. Bytes past the end read as 0xFF. */
    read?(count: number): ArrayLike<number> | undefined;
  };
  spi?: {
    /** Its chip select. Without one, any output that goes low selects it. */
    pin?: string | number;
    select(): Exchange;
  };
  oneWire?: {
    /** Its family code and serial number, as 14 hex digits. The bus adds the CRC. */
    id: string;
    /** Without one, it is on every 1-Wire bus. */
    pin?: string | number;
    /** Called after a ROM command has chosen it. A read is the board sending 0xFF. */
    select(): Exchange;
    alarmed?(): boolean;
  };
}

/**
 * Makes a part each time that the power comes on. What it must remember through a cut belongs outside the function.
 * @example const lm75: Model = ({ sensors }) => ({ i2c: { address: 0x48, read: () => [sensors.temperature, 0] } });
 */
export type Model = (surroundings: Surroundings) => Part;
