// Espruino's globals, as far as sensorseal's simulator models them. No board has them all: `sensorseal sim --board`
// shows whether yours has those that your app calls.
/* eslint-disable @typescript-eslint/no-explicit-any, no-var */

declare namespace Espruino {
  /** Bytes, in any of the forms that Espruino takes. */
  type Data = number | string | ArrayBuffer | ArrayBufferView | readonly Data[] | { data: Data; count: number };
  /** A function, or a string of code. */
  type Callback<Values extends unknown[] = []> = ((...values: Values) => void) | string;
  type PinName = Pin | number | string;
  type PinMode =
    | "analog"
    | "input"
    | "input_pullup"
    | "input_pulldown"
    | "output"
    | "opendrain"
    | "opendrain_pullup"
    | "af_output"
    | "af_opendrain"
    | "auto";
  type Address = number | { address: number; stop?: boolean };
  type Vector = { x: number; y: number; z: number };
  type Air = { temperature: number; pressure: number; altitude: number };
  type Acceleration = Vector & { mag: number; diff: number };
  type Compass = Vector & { dx: number; dy: number; dz: number; heading: number };
  type Motion = { acc: Vector; gyro: Vector };

  /** `Events` gives each event's arguments. */
  interface Emitter<Events extends Record<string, unknown[]>> {
    on<Name extends keyof Events>(event: Name, listener: Callback<Events[Name]>): void;
    emit<Name extends keyof Events>(event: Name, ...values: Events[Name]): void;
    removeListener<Name extends keyof Events>(event: Name, listener: Callback<Events[Name]>): void;
    removeAllListeners(event?: keyof Events): void;
  }

  interface WatchOptions {
    /** Without it, the watch fires once. */
    repeat?: boolean;
    /** By default "rising" for a button, and "both" for any other pin. */
    edge?: "rising" | "falling" | "both" | 1 | -1 | 0;
    debounce?: number;
  }

  /** Times are in seconds. */
  interface WatchEvent {
    state: boolean;
    time: number;
    lastTime: number;
    pin: Pin;
  }

  interface Storage {
    read(name: string, offset?: number, length?: number): string | undefined;
    readJSON(name: string, quiet?: boolean): any;
    readArrayBuffer(name: string): ArrayBuffer | undefined;
    write(name: string, data: Data | object, offset?: number, size?: number): boolean;
    writeJSON(name: string, value: unknown): boolean;
    open(name: string, mode: "r" | "w" | "a"): StorageFile;
    list(pattern?: RegExp | string): string[];
    erase(name: string): void;
    /** This erases the board's key and counter too. */
    eraseAll(): void;
    compact(): void;
    getFree(): number;
  }

  interface Graphics {
    getWidth(): number;
    getHeight(): number;
    [drawing: string]: (...values: any[]) => any;
  }
}

interface Math {
  clip(value: number, least: number, most: number): number;
  wrap(value: number, size: number): number;
  randInt(range: number): number;
}

declare var global: typeof globalThis & Record<string, any>;
declare var console: Record<"log" | "debug" | "info" | "warn" | "error", (...values: unknown[]) => void>;
declare function print(...values: unknown[]): void;
declare function echo(on: boolean): void;
declare function atob(base64: string): string;
declare function btoa(data: Espruino.Data): string;
declare function getSerial(): string;
declare function reset(): void;
declare function load(): void;
declare function setBusyIndicator(pin?: Espruino.PinName): void;
declare function setSleepIndicator(pin?: Espruino.PinName): void;
declare function setDeepSleep(on: boolean): void;

declare function require(name: "Storage"): Espruino.Storage;
/** A built-in module, or a driver that `sensorseal add` has saved. */
declare function require(name: string): any;

declare var Modules: {
  addCached(name: string, source: string): void;
  getCached(): string[];
  removeCached(name: string): void;
  removeAllCached(): void;
};

declare class StorageFile {
  private constructor();
  read(count: number): string | undefined;
  readLine(): string | undefined;
  write(text: string): void;
  getLength(): number;
  erase(): void;
}

declare var process: Espruino.Emitter<{ uncaughtException: [error: any] }> & {
  version: string;
  env: {
    VERSION: string;
    BOARD: string;
    SERIAL: string;
    CONSOLE: string | null;
    MODULES: string;
    STORAGE: number;
    HWVERSION?: number;
  };
  /** In variables. The simulator does not count them, and gives NaN for `free` and `usage`. */
  memory(): { free: number; usage: number; total: number; blocksize: number };
};

/** Seconds. */
declare function getTime(): number;
declare function setTime(seconds: number): void;
declare function setTimeout<Values extends unknown[]>(
  callback: Espruino.Callback<Values>,
  milliseconds?: number,
  ...values: Values
): number;
declare function setTimeout(callback: (value: any) => void, milliseconds?: number): number;
declare function setInterval<Values extends unknown[]>(
  callback: Espruino.Callback<Values>,
  milliseconds: number,
  ...values: Values
): number;
declare function changeInterval(id: number, milliseconds: number): void;
/** With no id, these clear every timer, and so stop the firmware's readings. */
declare function clearTimeout(id?: number): void;
declare function clearInterval(id?: number): void;

declare class Pin {
  constructor(pin: Espruino.PinName);
  read(): boolean;
  write(value: boolean | number): void;
  set(): void;
  reset(): void;
  toggle(): boolean;
  mode(mode?: Espruino.PinMode): void;
  getMode(): Espruino.PinMode;
  analog(): number;
  pwm(value: number, options?: { freq?: number; soft?: boolean }): void;
  pulse(first: boolean | number, milliseconds: number | number[]): void;
}

// prettier-ignore
declare const A0: Pin, A1: Pin, A2: Pin, A3: Pin, A4: Pin, A5: Pin, A6: Pin, A7: Pin, A8: Pin, A9: Pin, A10: Pin,
  A11: Pin, A12: Pin, A13: Pin, A14: Pin, A15: Pin, B0: Pin, B1: Pin, B2: Pin, B3: Pin, B4: Pin, B5: Pin, B6: Pin,
  B7: Pin, B8: Pin, B9: Pin, B10: Pin, B12: Pin, B13: Pin, B14: Pin, B15: Pin, C13: Pin, C14: Pin, C15: Pin, D0: Pin,
  D1: Pin, D2: Pin, D3: Pin, D4: Pin, D5: Pin, D6: Pin, D7: Pin, D8: Pin, D9: Pin, D10: Pin, D11: Pin, D12: Pin,
  D13: Pin, D14: Pin, D15: Pin, D16: Pin, D17: Pin, D18: Pin, D19: Pin, D20: Pin, D21: Pin, D22: Pin, D23: Pin,
  D24: Pin, D25: Pin, D26: Pin, D27: Pin, D28: Pin, D29: Pin, D30: Pin, D31: Pin, D32: Pin, D33: Pin, D34: Pin,
  D35: Pin, D36: Pin, D37: Pin, D38: Pin, D39: Pin, D40: Pin, D41: Pin, D42: Pin, D43: Pin, D44: Pin, D45: Pin,
  D46: Pin, D47: Pin, H0: Pin, H1: Pin, H2: Pin, H3: Pin, H4: Pin, H5: Pin, H6: Pin, H7: Pin, H8: Pin, H9: Pin,
  V0: Pin;
// prettier-ignore
declare const BTN: Pin, BTN1: Pin, BTN2: Pin, BTN3: Pin, BTN4: Pin, BTN5: Pin, LED: Pin, LED1: Pin, LED2: Pin,
  LED3: Pin, FET: Pin, VIBRATE: Pin, SDA: Pin, SCL: Pin;
declare const HIGH: 1, LOW: 0;

declare function pinMode(pin: Espruino.PinName, mode?: Espruino.PinMode, automatic?: boolean): void;
declare function getPinMode(pin: Espruino.PinName): Espruino.PinMode;
declare function digitalRead(pin: Espruino.PinName | Espruino.PinName[]): number;
declare function digitalWrite(pin: Espruino.PinName | Espruino.PinName[], value: boolean | number): void;
declare function digitalPulse(pin: Espruino.PinName, first: boolean | number, milliseconds: number | number[]): void;
/** From 0 to 1. */
declare function analogRead(pin: Espruino.PinName): number;
declare function analogWrite(pin: Espruino.PinName, value: number, options?: { freq?: number; soft?: boolean }): void;
declare function setWatch(
  callback: Espruino.Callback<[event: Espruino.WatchEvent]>,
  pin: Espruino.PinName,
  options?: boolean | Espruino.WatchOptions,
): number;
declare function clearWatch(id?: number): void;

/** `new I2C()` is in software, and reads 0xFF where the chip's own ports throw. */
declare class I2C {
  setup(options?: { scl?: Espruino.PinName; sda?: Espruino.PinName; bitrate?: number }): void;
  writeTo(address: Espruino.Address, ...data: Espruino.Data[]): void;
  readFrom(address: Espruino.Address, count: number): Uint8Array;
  readReg(address: number, register: number, count: number): Uint8Array;
}
declare const I2C1: I2C, I2C2: I2C, I2C3: I2C;

declare class SPI {
  setup(options?: {
    sck?: Espruino.PinName;
    miso?: Espruino.PinName;
    mosi?: Espruino.PinName;
    baud?: number;
    mode?: 0 | 1 | 2 | 3;
    order?: "msb" | "lsb";
  }): void;
  send(byte: number, select?: Pin): number;
  send(text: string, select?: Pin): string;
  send(data: Espruino.Data, select?: Pin): Uint8Array;
  /** A last argument that is a pin is the chip select. */
  write(...data: (Espruino.Data | Pin)[]): void;
}
declare const SPI1: SPI, SPI2: SPI, SPI3: SPI;

declare class OneWire {
  constructor(pin: Espruino.PinName);
  reset(): boolean;
  search(command?: number): string[];
  select(rom: string): void;
  skip(): void;
  write(data: Espruino.Data, leavePowerOn?: boolean): void;
  read(): number;
  read(count: number): Uint8Array;
}

interface Serial extends Espruino.Emitter<{ data: [text: string] }> {
  /** An nRF52 needs `tx` and `rx`. */
  setup(baud?: number, options?: { tx?: Espruino.PinName; rx?: Espruino.PinName; [more: string]: unknown }): void;
  unsetup(): void;
  write(...data: Espruino.Data[]): void;
  print(text: unknown): void;
  println(text: unknown): void;
  available(): number;
  read(count?: number): string;
  inject(...data: Espruino.Data[]): void;
  flush(): void;
  isConnected(): boolean;
  /** This gives the port the console, and with it the keys. */
  setConsole(force?: boolean): void;
}
declare var Serial: { new (): Serial; prototype: Serial };
// prettier-ignore
declare const Serial1: Serial, Serial2: Serial, Serial3: Serial, Serial4: Serial, Serial5: Serial, Serial6: Serial,
  USB: Serial, Bluetooth: Serial, LoopbackA: Serial, LoopbackB: Serial, Terminal: Serial, Telnet: Serial, SWDCON: Serial;

declare var E: Espruino.Emitter<{ init: []; kill: []; errorFlag: [flags: string[]] }> & {
  /** The chip's, in °C; on an ESP32, in °F. */
  getTemperature(): number;
  /** Per cent, on a Puck.js, Pixl.js or Bangle.js. `batteryLevel` of sensorseal/hal serves more boards. */
  getBattery(): number;
  /** The volts that an `analogRead` of 1 stands for. */
  getAnalogVRef(): number;
  getVDDH(): number;
  clip(value: number, least: number, most: number): number;
  sum(values: ArrayLike<number>): number;
  /** The sum of squares, not divided by the count. */
  variance(values: ArrayLike<number>, mean: number): number;
  convolve(first: ArrayLike<number>, second: ArrayLike<number>, offset: number): number;
  CRC32(data: Espruino.Data): number;
  reverseByte(byte: number): number;
  lookupNoCase(object: object, name: string, giveKey?: boolean): any;
  toString(...data: Espruino.Data[]): string;
  toFlatString(...data: Espruino.Data[]): string | undefined;
  toUint8Array(...data: Espruino.Data[]): Uint8Array;
  toArrayBuffer(text: string): ArrayBuffer;
  getAddressOf(value: unknown, ofData: boolean): number;
  nativeCall(address: number, signature: string, code?: string): (...values: any[]) => any;
  defrag(): void;
  hwRand(): number;
  srand(seed: number): void;
  enableWatchdog(seconds: number, automatic?: boolean): void;
  kickWatchdog(): void;
  reboot(): void;
  getConsole(): string | null;
  setConsole(device: string | Serial | null, options?: { force?: boolean }): void;
  getErrorFlags(): string[];
  getFlags(): Record<string, boolean>;
  setFlags(flags: Record<string, boolean>): void;
  setTimeZone(hours: number): void;
  showMessage(text: string, title?: string | object): void;
};

declare var NRF: Espruino.Emitter<{ connect: [address: string]; disconnect: [reason: number] }> & {
  /** The chip's supply in volts, which is constant on a board with a regulator. */
  getBattery(): number;
  getAddress(current?: boolean): string;
  /** In dBm: -40, -20, -16, -12, -8, -4, 0 or 4, and up to 8 on an nRF52840. */
  setTxPower(power: number): void;
  /** This replaces a beacon's advert. */
  setAdvertising(data: object, options?: object): void;
  setScanResponse(data: Espruino.Data): void;
  setServices(services?: object, options?: object): void;
  updateServices(services: object): void;
  setScan(callback?: (device: any) => void, options?: object): void;
  findDevices(
    callback: (devices: any[]) => void,
    options?: number | { timeout?: number; [more: string]: unknown },
  ): void;
  setRSSIHandler(callback?: (rssi: number) => void): void;
  setConnectionInterval(interval: number | object | undefined): void;
  setSecurity(options: object): void;
  getSecurityStatus(): { connected: boolean; advertising: boolean };
  setWhitelist(on: boolean): void;
  eraseBonds(callback?: () => void): void;
  nfcURL(url?: string): void;
  nfcStop(): void;
  disconnect(): void;
  restart(callback?: () => void): void;
  sleep(): void;
  wake(): void;
};

declare var AES: {
  encrypt(
    data: Espruino.Data,
    key: Uint8Array,
    options?: { mode?: "ECB" | "CBC" | "CTR"; iv?: Uint8Array },
  ): ArrayBuffer;
  ccmEncrypt(
    data: Espruino.Data,
    key: Uint8Array,
    nonce: Uint8Array,
    tagLength: number,
  ): Record<"data" | "tag", ArrayBuffer>;
};

declare var Puck: Espruino.Emitter<{ mag: [field: Espruino.Vector]; accel: [motion: Espruino.Motion] }> & {
  /** From 0 to 1. */
  light(): number;
  getTemperature(): number;
  getBatteryPercentage(): number;
  mag(): Espruino.Vector;
  magTemp(): number;
  magOn(hertz?: number): void;
  magOff(): void;
  magWr(register: number, value: number): void;
  /** 8192 is 1 g. */
  accel(): Espruino.Motion;
  accelOn(hertz?: number): void;
  accelOff(): void;
  accelWr(register: number, value: number): void;
  IR(milliseconds: number[], cathode?: Pin, anode?: Pin): void;
};

declare var Bangle: Espruino.Emitter<{
  accel: [acceleration: Espruino.Acceleration];
  mag: [compass: Espruino.Compass];
  HRM: [pulse: { bpm: number; confidence: number }];
  pressure: [air: Espruino.Air];
  step: [steps: number];
}> & {
  /** In g. */
  getAccel(): Espruino.Acceleration;
  getCompass(): Espruino.Compass;
  /** Bangle.js 2 alone has a barometer. */
  getPressure(): Promise<Espruino.Air>;
  getStepCount(): number;
  setStepCount(steps: number): void;
  getHealthStatus(range?: "current" | "last" | "day"): Record<"steps" | "bpm" | "bpmConfidence" | "movement", number>;
  setCompassPower(on: boolean | number, app?: string): boolean;
  setHRMPower(on: boolean | number, app?: string): boolean;
  setBarometerPower(on: boolean | number, app?: string): boolean;
  isCompassOn(): boolean;
  isHRMOn(): boolean;
  isBarometerOn(): boolean;
  isCharging(): boolean;
  buzz(milliseconds?: number, strength?: number): Promise<void>;
  beep(milliseconds?: number, hertz?: number): Promise<void>;
  setLCDPower(on: boolean | number): void;
  setLCDTimeout(seconds: number): void;
  setLCDBrightness(brightness: number): void;
  setLocked(locked: boolean): void;
  setOptions(options: object): void;
  loadWidgets(): void;
  drawWidgets(): void;
};

declare var Pixl: {
  getBatteryPercentage(): number;
  setContrast(contrast: number): void;
  setLCDPower(on: boolean | number): void;
};

declare var Microbit: { accel(): Espruino.Vector; mag(): Espruino.Vector };
/** The micro:bit's LEDs. */
declare function show(image: number | string): void;

/** The screen of a Bangle.js or Pixl.js. */
declare var g: Espruino.Graphics;
