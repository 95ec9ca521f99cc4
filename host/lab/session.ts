// A simulated board with its keys, and the air or wire that leads to it.
import { createHash } from "node:crypto";
import { createAvrBoard } from "../../sim/avr/board.js";
import type { SimulatedBoard } from "../../sim/board.js";
import { createClock, type VirtualClock } from "../../sim/clock.js";
import { inBursts, lossyRadio, lossyWire, type Faults } from "../../sim/faults.js";
import { createRandom } from "../../sim/random.js";
import { createBoard, type BoardOptions, type ScriptBoard } from "../../sim/script-board.js";
import type { ByteStream } from "../../src/hal/interfaces.js";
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

export interface Session {
  clock: VirtualClock;
  board: SimulatedBoard & Partial<Pick<ScriptBoard, "sensors" | "pressButton">>;
  key: Uint8Array;
  address: string;
  /** Live: change it at any time. */
  faults: Faults;
  /** Adverts as a scanner hears them. */
  onAdvert(listener: (advert: Uint8Array) => void): void;
  /** The host's end of the wire or connection, unless the transport is adverts. */
  stream?: ByteStream;
  powerOn(): void;
  /** Throws if the app failed, or reported a fault, in its first boot. */
  checkBoot(): void;
  /** Cuts the power and brings it back. If `torn`, it fails once more, inside the flash write of that boot. */
  cutPower(torn?: boolean): void;
}

const DEFAULT_ADDRESS = "C0:53:53:00:00:01";
const DRIFT_PERIOD = 30_000;

/** A medium bad enough to lose packets also damages, repeats and reorders some. */
export function faultsFor(loss: number): Faults {
  return { loss, repetition: loss / 2, corruption: loss / 10, reordering: loss / 10 };
}

export function createSession({
  firmware,
  seed,
  address = DEFAULT_ADDRESS,
  loss = 0,
  ...options
}: SessionOptions): Session {
  const key = options.key ?? createHash("sha256").update(`simulated board ${seed}`).digest().subarray(0, 16);
  const files = provision(firmware, { ...deriveKeys(key), bindKey: key });
  const clock = createClock();
  const random = createRandom(~seed);
  const medium = { clock, seed, faults: faultsFor(loss) };
  const { attach, onLog, globals, probe_ } = options;
  if (attach?.length && firmware.board.runtime === "avr") throw new Error("parts cannot be attached to an AVR board");
  let booted = false;
  let bootFault: string | undefined;

  function onFault(line: string, places: string[]): void {
    if (!booted)
      bootFault ??= `${places.length ? `${places[0]}: ` : ""}the app failed at boot: ${line.replace(/^(Uncaught|sensorseal:) /, "")}`;
    options.onFault?.(line, places);
  }

  const script =
    firmware.board.runtime === "avr"
      ? undefined
      : createBoard({ firmware, files, clock, seed, address, attach, onLog, onFault, globals, probe_ });
  const board =
    script ??
    createAvrBoard({ hex: firmware.code, chip: arduinoOf(firmware.board).chip, eeprom: files.eeprom, clock, seed });

  /** The temperature wanders, and someone presses the button. */
  function drift(): void {
    if (!options.unattended) script!.pressButton();
    script!.sensors.temperature += (random() - 0.5) * 0.6 + (21.5 - script!.sensors.temperature) / 50;
    clock.after(DRIFT_PERIOD, drift);
  }
  if (script) drift();

  function powerOn(): void {
    board.powerOn();
    booted = true;
    if (firmware.transport === "ble-uart") script!.ble.connect();
  }

  return {
    clock,
    board,
    key,
    address,
    faults: medium.faults,
    powerOn,
    checkBoot(): void {
      if (bootFault) throw new Error(printable(bootFault));
    },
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
export function runLive({ clock }: Session): () => void {
  const timer = setInterval(() => clock.advance(20 * SPEED), 20);
  return () => clearInterval(timer);
}
