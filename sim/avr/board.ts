// An Arduino that runs compiled firmware on virtual time.
import type { EEPROMBackend } from "avr8js";
import type { SimulatedBoard } from "../board.js";
import type { VirtualClock } from "../clock.js";
import { createRandom } from "../random.js";
import { CLOCK_HERTZ, createChip, type Chip } from "./chip.js";
import { loadIntelHex } from "./intel-hex.js";
import { MODELS, type ChipName } from "./models.js";
import type { PortUse } from "./usb-host.js";

export interface AvrBoardOptions {
  /** The flash image, as Intel HEX. */
  hex: string;
  /** By default an Uno's. */
  chip?: ChipName;
  /** What the computer does with a Leonardo's port after each power-up. By default it opens it at once. */
  portUses?: PortUse[];
  /** What the EEPROM starts with. It is copied, and the rest is blank. */
  eeprom: Uint8Array;
  clock: VirtualClock;
  seed: number;
}

export interface AvrBoard extends SimulatedBoard {
  /** The EEPROM itself, to inspect or to damage. */
  readonly eeprom: Uint8Array;
  /** Cycles spent awake since the board was made. */
  readonly awakeCycles: number;
  /** Whether a Leonardo has restarted into its bootloader, where it stays until the next power-up. */
  readonly inBootloader: boolean;
}

const EEPROM_PAGE_BYTES = 4;
const CYCLES_A_MILLISECOND = CLOCK_HERTZ / 1000;
const LOG_LINES = 100;
const LONGEST_LINE = 200;
const FRAME_FLAG = 0x7e;

/** Picks out the lines of text that lie between frames. */
function createLineReader(log: string[]): (byte: number) => void {
  let inFrame = false;
  let line = "";
  return (byte) => {
    if (byte === FRAME_FLAG) inFrame = !inFrame;
    else if (inFrame) return;
    else if (byte !== 0x0a) line = (line + String.fromCharCode(byte)).slice(0, LONGEST_LINE);
    else {
      if (log.push(line.trimEnd()) > LOG_LINES) log.shift();
      line = "";
    }
  };
}

/**
 * Makes a board, switched off. A0 sees a slow wave around 2.5 V, and nothing listens to the UART's input.
 * @example const board = createAvrBoard({ hex, eeprom: eepromImage(identity), clock, seed: 1 }); board.powerOn();
 */
export function createAvrBoard({ hex, eeprom: image, clock, seed, ...options }: AvrBoardOptions): AvrBoard {
  const model = MODELS[options.chip ?? "atmega328p"];
  const { flashBytes, eepromBytes } = model;
  if (image.length > eepromBytes) throw new Error(`the EEPROM has ${eepromBytes} bytes, not ${image.length}`);
  const flash = new Uint16Array(flashBytes / 2).fill(0xffff);
  loadIntelHex(hex, new Uint8Array(flash.buffer));
  const eeprom = new Uint8Array(eepromBytes).fill(0xff);
  eeprom.set(image);

  const random = createRandom(seed);
  const log: string[] = [];
  const sent: number[] = [];
  let listener: ((bytes: Uint8Array) => void) | undefined;
  let chip: Chip | undefined;
  let cancel: (() => void) | undefined;
  let written = 0;
  let tearAt = Infinity;
  let awakeCycles = 0;

  function powerOff(): void {
    cancel?.();
    chip = undefined;
  }

  const cells: EEPROMBackend = {
    readMemory: (address) => eeprom[address % eepromBytes],
    eraseMemory: (address) => void (eeprom[address % eepromBytes] = 0xff),
    writeMemory(address, value) {
      const torn = written++ === tearAt;
      eeprom[address % eepromBytes] &= torn ? random() * 256 : value;
      if (torn) powerOff();
    },
  };

  function runSlice(): void {
    const { awake, asleep } = chip!.run(CYCLES_A_MILLISECOND);
    awakeCycles += awake;
    if (chip && asleep < Infinity) cancel = clock.after((awake + asleep) / CYCLES_A_MILLISECOND, runSlice);
    // Last, because the listener may cut the power.
    const bytes = Uint8Array.from(sent.splice(0));
    if (bytes.length) listener?.(bytes);
  }

  function powerOn(): void {
    if (chip) return;
    const readLine = createLineReader(log);
    chip = createChip({
      model,
      portUses: options.portUses ?? [{ after: 0, baud: 9600, open: true }],
      flash,
      random,
      eeprom: cells,
      volts: () => 2.5 + Math.sin(clock.now / 200_000) + random() / 50,
      transmit(byte) {
        sent.push(byte);
        readLine(byte);
      },
      powered: () => chip !== undefined,
    });
    cancel = clock.after(0, runSlice);
  }

  return {
    get powered(): boolean {
      return chip !== undefined;
    },
    get awakeCycles(): number {
      return awakeCycles;
    },
    get inBootloader(): boolean {
      return chip?.inBootloader ?? false;
    },
    eeprom,
    log,
    powerOn,
    powerOff,
    cutPowerAfter: (bytes) => void (tearAt = written + bytes),
    uart: { write(): void {}, onData: (next) => void (listener = next) },
    storage() {
      const pages = Math.ceil((eeprom.findLastIndex((byte) => byte !== 0xff) + 1) / EEPROM_PAGE_BYTES);
      return { used: pages * EEPROM_PAGE_BYTES, total: eepromBytes, written };
    },
  };
}
