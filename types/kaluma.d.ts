// Kaluma's globals and modules, as far as sensorseal's simulator models them.
/* eslint-disable @typescript-eslint/no-explicit-any, no-var */

declare namespace Kaluma {
  /** Kaluma sends the whole buffer behind a view. */
  type Data = Uint8Array | string;
  type I2COptions = { mode?: number; baudrate?: number; scl?: number; sda?: number };
  type SPIOptions = { mode?: number; baudrate?: number; bitorder?: number; sck?: number; mosi?: number; miso?: number };
  type UARTOptions = { baudrate?: number; tx?: number; rx?: number; [more: string]: unknown };

  class ADC {
    constructor(pin: number);
    read(): number;
  }

  class GPIO {
    constructor(pin: number, mode?: number);
    read(): number;
    write(value: number): void;
    toggle(): void;
    low(): void;
    high(): void;
    setMode(mode: number): void;
    irq(callback: (pin: number, event: number) => void, events?: number): void;
  }

  class LED {
    constructor(pin: number);
    on(): void;
    off(): void;
    toggle(): void;
    read(): number;
  }

  class I2C {
    static MASTER: number;
    constructor(bus: number, options?: I2COptions);
    write(data: Data, address: number): number;
    read(length: number, address: number): Uint8Array;
    /** Kaluma 1.2.1 repeats the start after the register, so most parts store nothing. Use `write`. */
    memWrite(data: Data, address: number, register: number, bits?: 8 | 16): number;
    memRead(length: number, address: number, register: number, bits?: 8 | 16): Uint8Array;
    close(): void;
  }

  class SPI {
    static MODE_0: number;
    static MODE_1: number;
    static MODE_2: number;
    static MODE_3: number;
    static MSB: number;
    constructor(bus: number, options?: SPIOptions);
    transfer(data: Data): Uint8Array;
    send(data: Data): number;
    recv(length: number): Uint8Array;
    close(): void;
  }

  class UART {
    constructor(port: number, options?: UARTOptions);
    write(data: Data): void;
    on(event: "data", listener: (bytes: Uint8Array) => void): void;
    close(): void;
  }

  interface FileSystem {
    exists(path: string): boolean;
    readdir(path: string): string[];
    readFile(path: string): Uint8Array;
    writeFile(path: string, bytes: Uint8Array): void;
    rename(from: string, to: string): void;
    unlink(path: string): void;
    register(type: string, driver: new (device: object) => object): void;
    mount(path: string, device: object, type: string, format?: boolean): void;
    unmount(path: string): void;
  }
}

declare function require(name: "adc"): { ADC: typeof Kaluma.ADC };
declare function require(name: "gpio"): { GPIO: typeof Kaluma.GPIO };
declare function require(name: "led"): { LED: typeof Kaluma.LED };
declare function require(name: "i2c"): { I2C: typeof Kaluma.I2C };
declare function require(name: "spi"): { SPI: typeof Kaluma.SPI };
declare function require(name: "uart"): { UART: typeof Kaluma.UART };
declare function require(name: "fs"): Kaluma.FileSystem;
/** Another built-in module, or a driver. */
declare function require(name: string): any;

declare var board: {
  name: string;
  uid: string;
  /** The pin of the board's LED. */
  LED: number;
  adc(pin: number): Kaluma.ADC;
  gpio(pin: number, mode?: number): Kaluma.GPIO;
  led(pin: number): Kaluma.LED;
  i2c(bus: number, options?: Kaluma.I2COptions): Kaluma.I2C;
  spi(bus: number, options?: Kaluma.SPIOptions): Kaluma.SPI;
  uart(port: number, options?: Kaluma.UARTOptions): Kaluma.UART;
};

declare var process: {
  arch: string;
  platform: string;
  version: string;
  builtin_modules: string[];
  /** In bytes. The simulator does not count them, and gives NaN for `heapUsed` and `heapPeak`. */
  memoryUsage(): Record<"heapTotal" | "heapUsed" | "heapPeak", number>;
};

declare var global: typeof globalThis & Record<string, any>;
declare var console: Record<"log" | "error", (...values: unknown[]) => void>;
declare function print(...values: unknown[]): void;
declare function atob(base64: string): Uint8Array;
declare function btoa(bytes: Kaluma.Data): string;

declare class TextEncoder {
  encode(text: string): Uint8Array;
}

declare class TextDecoder {
  decode(bytes: Uint8Array): string;
}

/** A timer takes no further arguments, and must have its delay. */
declare function setTimeout(callback: (value?: any) => void, milliseconds: number): number;
declare function setInterval(callback: () => void, milliseconds: number): number;
declare function clearTimeout(id: number): void;
declare function clearInterval(id: number): void;
declare function millis(): number;
declare function micros(): number;
declare function delay(milliseconds: number): void;
declare function delayMicroseconds(microseconds: number): void;

declare const LOW: 0, HIGH: 1;
declare const INPUT: 0, OUTPUT: 1, INPUT_PULLUP: 2, INPUT_PULLDOWN: 3;
declare const LOW_LEVEL: 1, HIGH_LEVEL: 2, FALLING: 4, RISING: 8, CHANGE: 12;

declare function pinMode(pin: number | number[], mode?: number): void;
declare function digitalRead(pin: number): number;
declare function digitalWrite(pin: number | number[], value?: number): void;
declare function digitalToggle(pin: number): void;
/** From 0 to 1, on pins 26 to 29. Pin 30 is the chip's temperature sensor. */
declare function analogRead(pin: number): number;
declare function analogWrite(pin: number, duty?: number, hertz?: number): void;
declare function setWatch(callback: (pin: number) => void, pin: number, events?: number, debounce?: number): number;
declare function clearWatch(id: number): void;
declare function attachInterrupt(pin: number, callback: (pin: number, event: number) => void, events?: number): void;
declare function detachInterrupt(pin: number): void;
