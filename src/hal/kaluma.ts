import type { ByteStream, Store } from "./interfaces.js";

interface Uart {
  write(bytes: Uint8Array): void;
  on(event: "data", listener: (bytes: Uint8Array) => void): void;
}

declare function require(name: "uart"): { UART: new (port: number, options: object) => Uart };
declare function require(name: "fs"): {
  exists(path: string): boolean;
  readdir(path: string): string[];
  readFile(path: string): Uint8Array;
  writeFile(path: string, bytes: Uint8Array): void;
  rename(from: string, to: string): void;
  unlink(path: string): void;
};
declare const global: Record<string, (callback: unknown, ...more: unknown[]) => unknown>;
declare function analogRead(pin: number): number;

const DRAFT = "/ss.draft";
const TEMPERATURE_PIN = 30;

/**
 * Files on Kaluma's littlefs. Each write goes to a draft, which a rename puts in place.
 * @example const store = kalumaStore();
 */
export function kalumaStore(): Store {
  const fs = require("fs");
  const read = (name: string): Uint8Array | undefined => (fs.exists("/" + name) ? fs.readFile("/" + name) : undefined);
  return {
    read,
    list: () => fs.readdir("/"),
    erase: (name) => fs.unlink("/" + name),
    write(name, bytes, offset, size): void {
      const file = size ? new Uint8Array(size).fill(255) : read(name)!;
      file.set(bytes, offset);
      fs.writeFile(DRAFT, file);
      fs.rename(DRAFT, "/" + name);
    },
  };
}

/**
 * A UART: by default UART0 (GP0 and GP1) at 9600 baud. `options` go to Kaluma's `UART`.
 * @example startLink({ stream: kalumaUart(1, { baudrate: 115200 }) });
 */
export function kalumaUart(port?: number, options?: object): ByteStream {
  const uart = new (require("uart").UART)(port || 0, Object.assign({ baudrate: 9600 }, options));
  return {
    // Kaluma sends the whole buffer behind a view, so it gets an exact copy.
    write: (bytes) => uart.write(new Uint8Array(bytes)),
    onData: (listener) => uart.on("data", listener),
  };
}

/**
 * The RP2040's own sensor: 0.706 V at 27 °C, falling by 1.721 mV a degree.
 * @byName
 */
export function chipTemperature(): number {
  return 27 - (analogRead(TEMPERATURE_PIN) * 3.3 - 0.706) / 0.001721;
}

/**
 * Kaluma has no event for an uncaught error, so the callbacks of its timers and watches are wrapped.
 * @byName
 */
export function onUncaught(listener: (error: unknown) => void): void {
  ["setTimeout", "setInterval", "setWatch"].forEach((name) => {
    const start = global[name];
    global[name] = (callback, ...more): unknown => {
      function guarded(...values: unknown[]): void {
        try {
          (callback as (...values: unknown[]) => void)(...values);
        } catch (error) {
          listener(error);
        }
      }
      return start(typeof callback == "function" ? guarded : callback, ...more);
    };
  });
}
