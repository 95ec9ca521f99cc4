// UF2 files, as github.com/microsoft/uf2 defines them and an RP2040's bootloader takes them.
import { FLASH_BYTES, FLASH_START } from "./memory-map.js";

const BLOCK = 512;
const PAYLOAD = 256;
const [FIRST_MAGIC, SECOND_MAGIC, LAST_MAGIC] = [0x0a324655, 0x9e5d5157, 0x0ab16f30];
const [NOT_FOR_FLASH, HAS_FAMILY] = [0x1, 0x2000];
const RP2040 = 0xe48bff56;

const OTHER_FAMILIES: Record<number, string> = {
  0xe48bff57: "an RP2350 (Pico 2)",
  0xe48bff59: "an RP2350 (Pico 2)",
  0xe48bff5a: "an RP2350 (Pico 2)",
  0xe48bff5b: "an RP2350 (Pico 2)",
  0xada52840: "an nRF52840",
  0x1b57745f: "an nRF52",
  0x68ed2b88: "a SAMD21",
  0x55114460: "a SAMD51",
};

/** The size of a UF2 file that fills a Pico's flash. */
export const LARGEST_UF2 = (FLASH_BYTES / PAYLOAD) * BLOCK;

interface Block {
  flags: number;
  address: number;
  size: number;
  number: number;
  total: number;
  family?: number;
  data: Uint8Array;
}

const hex = (value: number): string => `0x${value.toString(16).padStart(8, "0")}`;
const damaged = (why: string): Error => new Error(`the UF2 file is damaged: ${why}; download it again`);

function blockAt(file: Uint8Array, offset: number): Block | undefined {
  if (offset + BLOCK > file.length) return undefined;
  const view = new DataView(file.buffer, file.byteOffset + offset, BLOCK);
  const word = (index: number): number => view.getUint32(4 * index, true);
  if (word(0) !== FIRST_MAGIC || word(1) !== SECOND_MAGIC || word(127) !== LAST_MAGIC) return undefined;
  const [flags, address, size, number, total, family] = [2, 3, 4, 5, 6, 7].map(word);
  const data = file.subarray(offset + 32, offset + 32 + PAYLOAD);
  return { flags, address, size, number, total, family: flags & HAS_FAMILY ? family : undefined, data };
}

function blocksOf(file: Uint8Array): Block[] {
  if (!blockAt(file, 0)) throw new Error("it is not a UF2 file; take the .uf2 that you would copy to the Pico");
  if (file.length % BLOCK) throw damaged("it ends inside a block");
  return Array.from({ length: file.length / BLOCK }, (_, index) => {
    const block = blockAt(file, index * BLOCK);
    if (!block) throw damaged(`there is no block at byte ${index * BLOCK}`);
    return block;
  });
}

function wrongFamily({ family }: Block): Error {
  if (family === undefined) return new Error("the UF2 file names no chip, so an RP2040 would ignore it");
  return new Error(`the UF2 file is for ${OTHER_FAMILIES[family] ?? `the chip family ${hex(family)}`}, not an RP2040`);
}

/** The bootloader starts the firmware only once it has had every numbered block. */
function checkComplete(blocks: Block[]): void {
  const { total } = blocks[0];
  if (blocks.some((block) => block.total !== total || block.number >= total)) {
    throw damaged("its blocks disagree on their number");
  }
  const present = new Set(blocks.map((block) => block.number)).size;
  if (present < total) throw damaged(`it has ${present} of its ${total} blocks`);
}

/** The whole flash of a new Pico to which this file has been copied. */
export function readUf2(file: Uint8Array): Uint8Array {
  if (file.length > LARGEST_UF2) throw new Error("the file holds more than a Pico's 2 MB of flash");
  const all = blocksOf(file);
  const blocks = all.filter(({ family }) => family === RP2040);
  if (!blocks.length) throw wrongFamily(all[all.length - 1]);
  checkComplete(blocks);
  const flash = new Uint8Array(FLASH_BYTES).fill(255);
  for (const { flags, address, size, data } of blocks) {
    if (flags & NOT_FOR_FLASH) continue;
    if (size !== PAYLOAD || address % PAYLOAD) throw damaged(`the block for ${hex(address)} is not one page of flash`);
    if (address < FLASH_START || address >= FLASH_START + FLASH_BYTES) {
      throw new Error(`the UF2 file writes to ${hex(address)}, outside a Pico's 2 MB of flash`);
    }
    flash.set(data, address - FLASH_START);
  }
  return flash;
}
