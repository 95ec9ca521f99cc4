// A Pico's W25Q16 flash chip. It outlives the power, and a write that loses its power leaves some of its bits undone.
import type { Random } from "../random.js";
import { FLASH_BYTES } from "./memory-map.js";

/** One page program or erase. */
export interface FlashWrite {
  kind: "program" | "erase";
  /** From the start of the chip. */
  offset: number;
  /** The bytes that it changed. */
  changed: number;
}

export interface FlashChip {
  readonly bytes: Uint8Array;
  /** One byte each way while the chip is selected. */
  transfer(byte: number): number;
  /** Ends a command, which starts the write that it asks for. */
  deselect(): void;
  /** Milliseconds until the write in hand is done. */
  busyFor(): number;
  powerOff(): void;
}

const [PROGRAM, READ, WRITE_DISABLE, STATUS, WRITE_ENABLE, STATUS_2] = [0x02, 0x03, 0x04, 0x05, 0x06, 0x35];
const [UNIQUE_ID, JEDEC_ID] = [0x4b, 0x9f];
const [BUSY, WRITE_ENABLED, QUAD_ENABLED] = [1, 2, 2];
const MAKER_AND_PART = [0xef, 0x40, 0x15];

/** The bytes that each command covers, and its typical milliseconds by the datasheet. */
const WRITES: Record<number, { size: number; time: number } | undefined> = {
  [PROGRAM]: { size: 256, time: 0.4 },
  0x20: { size: 4096, time: 45 },
  0x52: { size: 32768, time: 120 },
  0xd8: { size: 65536, time: 150 },
};

interface Options {
  contents: Uint8Array;
  uniqueId: Uint8Array;
  random: Random;
  now(): number;
  /** Called as a write starts. Cutting the power in it tears that write. */
  onWrite(write: FlashWrite): void;
}

export function createFlashChip({ contents, uniqueId, random, now, onWrite }: Options): FlashChip {
  const bytes = new Uint8Array(FLASH_BYTES).fill(255);
  bytes.set(contents);
  let command: number[] = [];
  let writeEnabled = false;
  let last: { offset: number; before: Uint8Array; until: number } | undefined;

  const address = (): number => ((command[1] << 16) | (command[2] << 8) | command[3]) % FLASH_BYTES;
  const busyFor = (): number => (last ? Math.max(0, last.until - now()) : 0);

  function answer(index: number): number | undefined {
    if (command[0] === STATUS) return busyFor() ? BUSY | WRITE_ENABLED : writeEnabled ? WRITE_ENABLED : 0;
    if (command[0] === STATUS_2) return QUAD_ENABLED;
    if (command[0] === JEDEC_ID) return MAKER_AND_PART[index - 1];
    if (command[0] === UNIQUE_ID) return uniqueId[index - 5];
    return command[0] === READ && index > 3 ? bytes[(address() + index - 4) % FLASH_BYTES] : undefined;
  }

  function write(size: number, time: number): void {
    const offset = address() & -size;
    const target = bytes.subarray(offset, offset + size);
    const before = target.slice();
    const kind = command[0] === PROGRAM ? "program" : "erase";
    if (kind === "erase") target.fill(255);
    else command.slice(4).forEach((byte, index) => (target[(address() + index) % size] &= byte));
    last = { offset, before, until: now() + time };
    writeEnabled = false;
    onWrite({ kind, offset, changed: before.filter((byte, index) => byte !== target[index]).length });
  }

  /** The cells of a write all move at once, and each crosses over at a time of its own. */
  function tear(offset: number, before: Uint8Array): void {
    const progress = random();
    before.forEach((old, index) => {
      for (let bit = 1; bit < 256; bit <<= 1) {
        if ((old ^ bytes[offset + index]) & bit && random() >= progress) bytes[offset + index] ^= bit;
      }
    });
  }

  return {
    bytes,
    busyFor,
    transfer(byte): number {
      const index = command.push(byte) - 1;
      return (index ? answer(index) : undefined) ?? 255;
    },
    deselect(): void {
      const wanted = WRITES[command[0]];
      if (command[0] === WRITE_ENABLE || command[0] === WRITE_DISABLE) writeEnabled = command[0] === WRITE_ENABLE;
      else if (wanted && writeEnabled && command.length >= 4 && !busyFor()) write(wanted.size, wanted.time);
      command = [];
    },
    powerOff(): void {
      if (last && busyFor()) tear(last.offset, last.before);
      [command, writeEnabled, last] = [[], false, undefined];
    },
  };
}
