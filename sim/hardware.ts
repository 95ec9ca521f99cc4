import type { BoardProfile, Firmware } from "../src/hal/profile.js";
import type { Fuse } from "./fuse.js";
import type { Buses } from "./parts/buses.js";
import type { Pins } from "./pins.js";
import type { Port } from "./port.js";
import type { Random } from "./random.js";
import type { Log, Sandbox } from "./sandbox.js";
import type { Sensors } from "./sensors.js";
import type { Uptime } from "./uptime.js";

/** What the radio repeats, unless a central is connected. */
export interface Air {
  on: boolean;
  /** Undefined for one that Espruino puts together. */
  advert?: Uint8Array;
  /** Milliseconds, and dBm. */
  interval: number;
  power: number;
  /** How often advertising has started afresh, which sends an advert at once. */
  starts: number;
}

/** The state of the BLE stack, which lasts until the power goes. */
export interface Bluetooth {
  connectable: boolean;
  connected: boolean;
  /** Whether a central that connected would get the console. */
  consoleOpen: boolean;
  port: Port;
  air: Air;
  /** Hears each change to `air`. */
  onAir?(): void;
  broadcast(advert: Uint8Array): void;
  setConnected(connected: boolean): void;
  /** These two are set by whatever runs on the board. */
  isAwake?(): boolean;
  onConnection?(connected: boolean): void;
}

/** What lies under a runtime. */
export interface Hardware {
  profile: BoardProfile;
  address: string;
  /** Modules that the build was told are in Storage. */
  stored: Firmware["stored_"];
  /** Two streams, so that a program's own use of chance changes no fault. */
  random: Random;
  chance: Random;
  fuse: Fuse;
  sensors: Sensors;
  pins: Pins;
  uart: Port & { baud: number };
  bluetooth: Bluetooth;
  /** These three start afresh at each power-on. `epoch` is what the program has added to its clock, in seconds. */
  buses: Buses;
  uptime: Uptime;
  epoch: number;
  seconds(): number;
  log: Log;
  /** Logs, once, what would puzzle on a real board, which says nothing. */
  note(text: string): void;
  /** Starts the runtime again with the power on, and runs its boot code or not. */
  restart(runBootCode: boolean): void;
}

/** Espruino or Kaluma, with the files that it keeps between boots. */
export interface Runtime {
  /** Stores a program and files, as flashing would. */
  install(code: string | undefined, files: Record<string, Uint8Array>): void;
  /** What the runtime does to its flash when the power comes on. */
  powerOn(): void;
  /** Gives a new sandbox this runtime's globals. The result boots it, and is false if it must start again, bare. */
  furnish(sandbox: Sandbox): () => boolean;
  /** The one name of a pin, from its number or any of its names. */
  findPin(pin: string | number): string | undefined;
  bootCode(): string | undefined;
  usedBytes(): number;
}
