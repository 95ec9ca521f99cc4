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
  register(type: string, make: (device: object) => object): void;
  mount(path: string, device: object, type: string): void;
  unmount(path: string): void;
  ssMounted?: boolean;
};
declare function require(name: "flash"): { Flash: new (firstSector: number, sectors: number) => object };
declare function require(name: "vfs_lfs"): { VFSLittleFS: { prototype: object } };
declare function atob(text: string): unknown;
declare const board: { name: string };
declare const global: Record<string, (...values: unknown[]) => unknown>;
declare function analogRead(pin: number): number;

const DRAFT = "/ss.draft";
const TEMPERATURE_PIN = 30;

/**
 * Kaluma mounts littlefs with `metadata_max` unset, so it is whatever the C heap held. A small value fails every write,
 * and a large one lets a commit run into the next block. This mounts the files again, once a run, with the default of 0.
 */
function remountFiles(): void {
  const fs = require("fs");
  // A Pico 2 keeps its files elsewhere.
  if (fs.ssMounted || /2/.test(board.name)) return;
  const LittleFs = require("vfs_lfs").VFSLittleFS;
  fs.register("lfs", function (disk) {
    // These decode to 216 zeros, the size of a mount's handle, and the wrong padding has them freed at once. The first
    // call may grow the heap. After it, the second call and the handle are given the same memory, as long as no
    // garbage is collected in between: hence no `new`.
    const zeros = "A".repeat(285) + "===";
    const mount = Object.create(LittleFs.prototype);
    mount.make = LittleFs;
    atob(zeros);
    atob(zeros);
    mount.make(disk);
    return mount;
  });
  fs.mount("/", new (require("flash").Flash)(132, 128), "lfs");
  // This drops the older of the two.
  fs.unmount("/");
  fs.ssMounted = true;
}

/**
 * Files on Kaluma's littlefs. Each write goes to a draft, which a rename puts in place.
 * @example const store = kalumaStore();
 */
export function kalumaStore(): Store {
  const fs = require("fs");
  remountFiles();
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
    // Rest parameters would be lowered to loops, which take 170 bytes more.
    /* eslint-disable prefer-rest-params, prefer-spread */
    global[name] = function (): unknown {
      const callback = arguments[0];
      if (typeof callback == "function") {
        arguments[0] = function (): void {
          try {
            callback.apply(undefined, arguments);
          } catch (error) {
            listener(error);
          }
        };
      }
      return start.apply(undefined, arguments as unknown as unknown[]);
    };
    /* eslint-enable prefer-rest-params, prefer-spread */
  });
}
