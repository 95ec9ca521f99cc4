// What the loader of an updatable board asks of Espruino.

export interface AdvertOptions {
  interval?: number;
  connectable?: boolean;
  scannable?: boolean;
}

export type Advertiser = (advert: Uint8Array, how?: AdvertOptions) => void;

declare const E: {
  CRC32(bytes: Uint8Array): number;
  enableWatchdog(seconds: number, automatic: boolean): void;
  getAddressOf(value: unknown, ofData: 1): number;
  kickWatchdog(): void;
  on(event: "init", listener: () => void): void;
  reboot(): void;
};
declare const NRF: {
  setAdvertising: Advertiser;
  setSecurity(options: { pair: false }): void;
  disconnect(): void;
  on(event: "connect", listener: () => void): void;
};
declare function getTime(): number;
declare const BTN: { read(): boolean };
declare function setWatch(
  listener: (edge: { time: number; lastTime: number }) => void,
  pin: unknown,
  how: object,
): void;
declare function require(name: "Flash"): { erasePage(address: number): void };
declare function require(name: "Storage"): {
  read(name: string, offset: number, length: number): string;
  readArrayBuffer(name: string): ArrayBuffer;
};

/** A view straight into a file's flash. */
export function mappedFile(name: string): Uint8Array {
  return new Uint8Array(require("Storage").readArrayBuffer(name));
}

/** Part of a file, as text that stays in flash. */
export function mappedText(name: string, offset: number, length: number): string {
  return require("Storage").read(name, offset, length);
}

export function flashAddress(mapped: Uint8Array): number {
  return E.getAddressOf(mapped, 1);
}

export function erasePage(address: number): void {
  E.kickWatchdog();
  require("Flash").erasePage(address);
}

export function crc32(bytes: Uint8Array): number {
  return E.CRC32(bytes);
}

/** On an nRF52 nothing stops it but its own reset or a loss of power. */
export function startWatchdog(seconds: number): void {
  E.enableWatchdog(seconds, false);
}

export function feedWatchdog(): void {
  E.kickWatchdog();
}

export function reboot(): void {
  E.reboot();
}

/** Runs a task after the boot code, even if that threw. */
export function afterBoot(task: () => void): void {
  E.on("init", task);
}

export function isButtonHeld(): boolean {
  return typeof BTN != "undefined" && BTN.read();
}

/** Hears for how many seconds the button was held, as it is let go. */
export function onButtonRelease(listener: (seconds: number) => void): void {
  setWatch((edge) => listener(edge.time - edge.lastTime), BTN, { repeat: true, edge: "falling", debounce: 25 });
}

/** Sends every later call of `NRF.setAdvertising` to this function, and gives the real one. */
export function interceptAdverts(standIn: Advertiser): Advertiser {
  const real = NRF.setAdvertising;
  NRF.setAdvertising = standIn;
  return real;
}

export function onCentral(listener: () => void): void {
  NRF.on("connect", listener);
}

export function dropCentral(): void {
  NRF.disconnect();
}

/** Espruino would bond with anyone, and write that to flash. Its `bond: false` throws on a Puck.js. */
export function refusePairing(): void {
  if (typeof NRF != "undefined") NRF.setSecurity({ pair: false });
}

export function secondsNow(): number {
  return getTime();
}
