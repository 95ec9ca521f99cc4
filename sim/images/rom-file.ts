// The real bootrom, in the forms that people have it: one of Raspberry Pi's ELF files, or a dump of the ROM.
import { ROM_BYTES } from "./memory-map.js";

const WHERE_TO_GET_BOOTROM = "b1.elf or b2.elf from https://github.com/raspberrypi/pico-bootrom-rp2040/releases";

const ELF_32_LITTLE_ENDIAN = Buffer.from("\x7fELF\x01\x01", "latin1");
const [MAGIC_AT, MAGIC] = [0x10, Buffer.from("Mu\x01", "latin1")];
const LOADED = 1;

/** What an ELF file's program headers put in the ROM. A header or segment that is cut short throws. */
function loadedFrom(elf: Buffer): Buffer {
  const rom = Buffer.alloc(ROM_BYTES);
  for (let index = 0; index < elf.readUInt16LE(0x2c); index++) {
    const header = elf.readUInt32LE(0x1c) + index * elf.readUInt16LE(0x2a);
    const [type, offset, address, size] = [0, 4, 12, 16].map((field) => elf.readUInt32LE(header + field));
    if (type === LOADED && address < ROM_BYTES)
      rom.set(new Uint8Array(elf.buffer, elf.byteOffset + offset, size), address);
  }
  return rom;
}

export function readBootrom(file: Uint8Array): Uint8Array {
  const notOne = (): Error => new Error(`it is not an RP2040's bootrom; take ${WHERE_TO_GET_BOOTROM}`);
  let rom: Buffer = Buffer.from(new Uint8Array(file).buffer);
  try {
    if (ELF_32_LITTLE_ENDIAN.equals(rom.subarray(0, 6))) rom = loadedFrom(rom);
  } catch {
    throw notOne();
  }
  if (rom.length !== ROM_BYTES || !MAGIC.equals(rom.subarray(MAGIC_AT, MAGIC_AT + 3))) throw notOne();
  return rom;
}
