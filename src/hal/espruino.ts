import type { Tables } from "../aes/tables.js";
import type { ByteStream, Store } from "./interfaces.js";
import { later } from "./timers.js";

/** One of Espruino's Serial objects, such as `Serial1`. */
export interface EspruinoSerial {
  setup(baud: number, options?: object): void;
  write(bytes: Uint8Array): void;
  on(event: "data", listener: (data: string) => void): void;
}

declare const E: {
  toArrayBuffer(text: string): ArrayBuffer;
  toUint8Array(text: string): Uint8Array;
  setConsole(device: string | null, options: { force: boolean }): void;
  getTemperature(): number;
  getAnalogVRef(): number;
};
declare const NRF: {
  getAddress(current: boolean): string;
  setAdvertising(data: Uint8Array | object, options: object): void;
  setTxPower(dBm: number): void;
};
declare const AES: {
  encrypt(data: Uint8Array, key: Uint8Array, options: { mode: "ECB" }): ArrayBuffer;
  ccmEncrypt(
    data: Uint8Array,
    key: Uint8Array,
    nonce: Uint8Array,
    tagLength: number,
  ): Record<"data" | "tag", ArrayBuffer>;
};
declare const Bluetooth: EspruinoSerial;
declare const Serial1: EspruinoSerial;
declare const Serial2: EspruinoSerial;
declare const process: { on(event: "uncaughtException", listener: (error: unknown) => void): void };
declare function setTimeout(task: () => void, milliseconds: number): number;
declare const global: { save: unknown };
declare function require(name: "Storage"): {
  read(name: string): string | undefined;
  write(name: string, bytes: Uint8Array, offset: number, size?: number): boolean;
  erase(name: string): void;
  list(): string[];
};

/** The file that `sensorseal build --tables flash` writes: the S-box, then its inverse. */
const TABLES_FILE = "ss.sbox";

/** A dying cell gives out within this many milliseconds of a boot, or shows under this many volts with the CPU awake. */
const STEADY_AFTER = 5000;
const STEADY_VOLTS = 2.5;

/** A view straight into flash, on boards that map it. */
function readFile(name: string): Uint8Array | undefined {
  const file = require("Storage").read(name);
  return file ? new Uint8Array(E.toArrayBuffer(file)) : undefined;
}

/**
 * A RAM image from `save()` would rewind the counter at every boot.
 * @byName
 */
export function disableSave(): void {
  global.save = 0;
}

/**
 * Espruino's Storage.
 * @example const store = espruinoStore();
 */
export function espruinoStore(): Store {
  const storage = require("Storage");
  let timer: number;
  return {
    read: readFile,
    write: storage.write,
    erase: storage.erase,
    list: storage.list,
    whenSteady_(task): void {
      timer ||= setTimeout(() => {
        timer = 0;
        // A board that cannot measure its supply gives NaN, and so passes.
        if (!(E.getAnalogVRef() < STEADY_VOLTS)) task();
      }, STEADY_AFTER);
    },
  };
}

/**
 * Tables that are read in place from Storage, with no RAM copy.
 * @example const cipher = aes(key, flashTables());
 */
export function flashTables(): Tables {
  const file = readFile(TABLES_FILE);
  if (!file || file.length != 512) throw Error("no-tables");
  return { sbox: new Uint8Array(file.buffer, 0, 256), inverse: new Uint8Array(file.buffer, 256, 256) };
}

/** The six bytes of the address on air, in printed order. */
export function radioAddress(): Uint8Array {
  return new Uint8Array(
    NRF.getAddress(true)
      .split(":")
      .map((pair) => parseInt(pair, 16)),
  );
}

/**
 * How adverts go out. It needs both flags: unscannable alone selects directed advertising. The interval is in
 * milliseconds. With the radio's random delay of up to 10, this one soon falls into the window of a scanner that listens
 * for 30 in each 320, as ESPHome does; some that are near it take minutes to.
 */
export const advertising = { interval: 1390, connectable: false, scannable: false };

/** Repeats this whole advert, of at most 31 bytes, from now until the next call, and accepts no connection. */
export function advertise(advert: Uint8Array): void {
  NRF.setAdvertising(advert, advertising);
}

/** The call behind `advertise`, for a path that is taken often: to keep it saves a twelfth of an advert's work. */
export function findAdvertiser(): (advert: Uint8Array, how: typeof advertising) => void {
  return NRF.setAdvertising;
}

/** Advertises at another interval. Most nRF52 builds stop advertising if that is below 100. */
export function advertiseEvery(advert: Uint8Array, interval: number): void {
  NRF.setAdvertising(advert, { interval, connectable: false, scannable: false });
}

export function setTxPower(dBm: number): void {
  NRF.setTxPower(dBm);
}

/** This also keeps Espruino from writing the error to a new Storage file, which a power cut could tear. */
export function onUncaught(listener: (error: unknown) => void): void {
  process.on("uncaughtException", listener);
}

/**
 * Without `force`, the next BLE or USB connection would get the console, and with it the keys.
 * @byName
 */
export function forceConsole(device: string | null): void {
  E.setConsole(device, { force: true });
}

function streamOf(port: EspruinoSerial, write: ByteStream["write"]): ByteStream {
  return {
    write,
    // A listener that takes strings as they come is spared a call and a copy for each.
    onData: (listener: ((bytes: Uint8Array) => void) & { takesText_?: boolean }) =>
      port.on("data", listener.takesText_ ? (listener as () => void) : (data): void => listener(E.toUint8Array(data))),
  };
}

/**
 * A UART, at 9600 baud unless told otherwise. `options` go to `Serial.setup`; on an nRF52 they must name
 * `tx` and `rx`. It must not be the console.
 * @example startLink({ stream: espruinoSerial(Serial1, 115200, { tx: D28, rx: D29 }) });
 */
export function espruinoSerial(port: EspruinoSerial, baud?: number, options?: object): ByteStream {
  port.setup(baud || 9600, options);
  return streamOf(port, (bytes) => port.write(bytes));
}

export function firstSerial(pins?: object): ByteStream {
  return espruinoSerial(Serial1, 9600, pins);
}

/** @byName */
export function secondSerial(): ByteStream {
  return espruinoSerial(Serial2);
}

/** An nRF52832's transmit queue holds 127 bytes, and at the shortest connection interval passes on 20 every 7.5 ms. */
const RADIO_PIECE = 120;
const RADIO_PIECE_TIME = 50;

/** A view of the bytes that were handed over, which the link never changes. */
let unsent: Uint8Array | undefined;

/**
 * Espruino spins while its queue is full, at ten times the cost of sleeping between pieces. A write that finds another
 * unfinished takes that wait for both, so that they keep their order and nothing piles up behind a slow connection.
 * The timer gives no bytes, and so goes on with the rest: a function of its own would cost variables. To look at
 * one byte costs less than to ask for a length.
 */
function writeToRadio(bytes?: Uint8Array): void {
  const rest = unsent;
  unsent = undefined;
  if (bytes && rest) Bluetooth.write(rest);
  else if ((bytes ||= rest) && bytes[RADIO_PIECE] !== undefined) {
    unsent = bytes.subarray(RADIO_PIECE);
    bytes = bytes.subarray(0, RADIO_PIECE);
    later(writeToRadio, RADIO_PIECE_TIME);
  }
  if (bytes) Bluetooth.write(bytes);
}

/**
 * The Nordic UART service. Espruino cuts writes to the MTU, and drops them when unconnected.
 * @byName
 */
export function bleUart(): ByteStream {
  // These flags outlast load(), so a board that was a beacon needs them set back.
  NRF.setAdvertising({}, { interval: 375, connectable: true, scannable: true });
  return streamOf(Bluetooth, writeToRadio);
}

export function chipTemperature(): number {
  return E.getTemperature();
}

/**
 * On an ESP32, Espruino hands on the sensor's own reading, which is in Fahrenheit.
 * @byName
 */
export function esp32Temperature(): number {
  return (E.getTemperature() - 32) / 1.8;
}

/** One block through the built-in AES. Its CTR mode ignores the IV, so ECB is all that we ask of it. */
export function builtinEncrypt(key: Uint8Array, block: Uint8Array): Uint8Array {
  return new Uint8Array(AES.encrypt(block, key, { mode: "ECB" }));
}

export function builtinCcm(key: Uint8Array, nonce: Uint8Array, data: Uint8Array, tagLength: number): Uint8Array[] {
  const sealed = AES.ccmEncrypt(data, key, nonce, tagLength);
  return [new Uint8Array(sealed.data), new Uint8Array(sealed.tag)];
}
