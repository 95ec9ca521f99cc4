import type { BoardProfile } from "../src/hal/profile.js";
import type { VirtualClock } from "./clock.js";
import type { Fuse } from "./flash.js";
import type { Port } from "./port.js";
import type { Random } from "./random.js";
import type { Log, Sandbox } from "./sandbox.js";

/** What a board's own sensors read. Tests may change these at any time. */
export interface Sensors {
  /** °C. */
  temperature: number;
  /** Volts. */
  voltage: number;
}

/** The state of the BLE stack, which lasts until the power goes. */
export interface Bluetooth {
  connectable: boolean;
  connected: boolean;
  /** Whether a central that connected would get the console. */
  consoleOpen: boolean;
  port: Port;
  broadcast(advert: Uint8Array): void;
}

/** What lies under a runtime. */
export interface Hardware {
  profile: BoardProfile;
  address: string;
  clock: VirtualClock;
  random: Random;
  fuse: Fuse;
  sensors: Sensors;
  uart: Port;
  bluetooth: Bluetooth;
  log: Log;
  /** Set by whatever runs on the board. */
  onPress?(): void;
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
  bootCode(): string | undefined;
  usedBytes(): number;
}
