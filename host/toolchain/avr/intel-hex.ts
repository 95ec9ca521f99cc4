// Intel HEX, the form in which avrdude takes flash and EEPROM images.

const MAX_BYTES = 0x10000;
const BYTES_A_LINE = 16;
const DATA = 0;
const END = 1;

function record(type: number, address: number, data: Uint8Array): string {
  const fields = [data.length, address >> 8, address & 0xff, type, ...data];
  const checksum = -fields.reduce((sum, byte) => sum + byte) & 0xff;
  return `:${Buffer.from([...fields, checksum])
    .toString("hex")
    .toUpperCase()}\n`;
}

/**
 * An image of at most 64 kB that starts at address 0, as Intel HEX.
 * @example writeFileSync("board.eep", toIntelHex(eepromImage(identity)), { mode: 0o600 });
 */
export function toIntelHex(image: Uint8Array): string {
  if (image.length > MAX_BYTES) throw new Error(`an image is at most ${MAX_BYTES} bytes, not ${image.length}`);
  let text = "";
  for (let at = 0; at < image.length; at += BYTES_A_LINE)
    text += record(DATA, at, image.subarray(at, at + BYTES_A_LINE));
  return text + record(END, 0, new Uint8Array(0));
}
