// A simulated board with its keys, and the air or wire that leads to it.
import { createHash } from "node:crypto";
import { createAvrBoard } from "../../sim/avr/board.js";
import type { SimulatedBoard } from "../../sim/board.js";
import { createClock, type VirtualClock } from "../../sim/clock.js";
import { inBursts, lossyRadio, lossyWire, type Faults } from "../../sim/faults.js";
import { createRandom, type Random } from "../../sim/random.js";
import { createBoard, type BoardOptions, type ScriptBoard } from "../../sim/script-board.js";
import type { Sensors } from "../../sim/sensors.js";
import type { ByteStream, Clock } from "../../src/hal/interfaces.js";
import type { Firmware } from "../../src/hal/profile.js";
import { FLAGS } from "../../src/transport/bthome/format.js";
import { BLE_PAYLOAD } from "../../src/transport/nordic-uart.js";
import { deriveKeys } from "../keys/derive.js";
import { printable } from "../results/text.js";
import { arduinoOf } from "../toolchain/avr/arduinos.js";
import { provision } from "../toolchain/provision.js";

export interface SessionOptions extends Pick<BoardOptions, "attach" | "onLog" | "onFault" | "globals" | "probe_"> {
  firmware: Firmware;
  seed: number;
  /** The bind key for adverts, or the device's secret for the link. By default it follows from the seed. */
  key?: Uint8Array;
  address?: string;
  loss?: number;
  /** Nobody presses the button. */
  unattended?: boolean;
}

/** What a run on the command line needs of a session. */
export interface RunnableSession {
  clock: VirtualClock;
  key: Uint8Array;
  address: string;
  /** Adverts as a scanner hears them. */
  onAdvert(listener: (advert: Uint8Array) => void): void;
  /** The host's end of the wire or connection, unless the transport is adverts. */
  stream?: ByteStream;
  powerOn(): void;
  /** Throws if the app failed, or reported a fault, in its first boot. */
  checkBoot(): void;
  /** Cuts the power and brings it back. If `torn`, it fails once more, inside the flash write of that boot. */
  cutPower(torn?: boolean): void;
  /** Told of each reading that is accepted. */
  onAccepted?(): void;
  /** What the board has measured, for the end of a run. */
  summary?(): string;
}

export interface Session extends RunnableSession {
  board: SimulatedBoard & Partial<Pick<ScriptBoard, "sensors" | "pressButton">>;
  /** Live: change it at any time. */
  faults: Faults;
}

const DEFAULT_ADDRESS = "C0:53:53:00:00:01";
const DRIFT_PERIOD = 30_000;

/** A medium bad enough to lose packets also damages, repeats and reorders some. */
export function faultsFor(loss: number): Faults {
  return { loss, repetition: loss / 2, corruption: loss / 10, reordering: loss / 10 };
}

/** The board's key and address, and the files that give it that key. */
export function identityFor({ firmware, seed, address = DEFAULT_ADDRESS, ...options }: SessionOptions): {
  key: Uint8Array;
  address: string;
  files: Record<string, Uint8Array>;
} {
  const key = options.key ?? createHash("sha256").update(`simulated board ${seed}`).digest().subarray(0, 16);
  return { key, address, files: provision(firmware, { ...deriveKeys(key), bindKey: key }) };
}

/** Keeps the first fault that comes before `end`, for `check` to throw. */
export function createBootCheck(options: SessionOptions): {
  onFault(line: string, places: string[]): void;
  end(): void;
  failed(): boolean;
  check(): void;
} {
  let booted = false;
  let fault: string | undefined;
  return {
    onFault(line, places): void {
      if (!booted)
        fault ??= `${places.length ? `${places[0]}: ` : ""}the app failed at boot: ${line.replace(/^(Uncaught|sensorseal:) /, "")}`;
      options.onFault?.(line, places);
    },
    end: () => void (booted = true),
    failed: () => fault !== undefined,
    check(): void {
      if (fault) throw new Error(printable(fault));
    },
  };
}

/** From now on the temperature wanders. `each` is called with every change. */
export function drift(sensors: Sensors, clock: Clock, random: Random, each?: () => void): void {
  each?.();
  sensors.temperature += (random() - 0.5) * 0.6 + (21.5 - sensors.temperature) / 50;
  clock.after(DRIFT_PERIOD, () => drift(sensors, clock, random, each));
}

export function createSession(options: SessionOptions): Session {
  const { firmware, seed, loss = 0, attach, onLog, globals, probe_ } = options;
  const { key, address, files } = identityFor(options);
  const clock = createClock();
  const random = createRandom(~seed);
  const medium = { clock, seed, faults: faultsFor(loss) };
  if (attach?.length && firmware.board.runtime === "avr") throw new Error("parts cannot be attached to an AVR board");
  const boot = createBootCheck(options);
  const { onFault } = boot;

  const script =
    firmware.board.runtime === "avr"
      ? undefined
      : createBoard({ firmware, files, clock, seed, address, attach, onLog, onFault, globals, probe_ });
  const board =
    script ??
    createAvrBoard({ hex: firmware.code, chip: arduinoOf(firmware.board).chip, eeprom: files.eeprom, clock, seed });

  if (script) drift(script.sensors, clock, random, options.unattended ? undefined : script.pressButton);

  function powerOn(): void {
    board.powerOn();
    boot.end();
    if (firmware.transport === "ble-uart") script!.ble.connect();
  }

  return {
    clock,
    board,
    key,
    address,
    faults: medium.faults,
    powerOn,
    checkBoot: boot.check,
    stream: {
      advert: undefined,
      uart: lossyWire(medium, script ? board.uart : inBursts(board.uart, clock)),
      "ble-uart": script && lossyWire(medium, script.ble, BLE_PAYLOAD),
    }[firmware.transport],
    onAdvert(listener): void {
      const radio = lossyRadio(medium, listener);
      script?.onAdvert((advert) => advert.length > FLAGS.length && radio(advert));
    },
    cutPower(torn): void {
      board.powerOff();
      if (torn) {
        // A boot writes a lease and never makes a counter file, so this cut cannot cost Storage.
        board.cutPowerAfter(Math.floor(random() * 4));
        board.powerOn();
        // An emulated CPU needs time to reach its write.
        if (!script) clock.advance(100);
        board.powerOff();
        board.cutPowerAfter(Infinity);
      }
      powerOn();
    },
  };
}

/** Virtual time passes this many times faster than real time, so the ready firmware reads once a second. */
export const SPEED = 30;

/** Lets virtual time follow real time. The result stops it. */
export function runLive({ clock }: RunnableSession): () => void {
  const timer = setInterval(() => clock.advance(20 * SPEED), 20);
  return () => clearInterval(timer);
}
