// YMODEM's packets, in which Kaluma takes a program.
const [SHORT, LONG, END_OF_FILE] = [0x01, 0x02, 0x04];
const [SHORT_BYTES, LONG_BYTES] = [128, 1024];

/** CRC-16/XMODEM. */
function crc(bytes: Uint8Array): number {
  let value = 0;
  for (const byte of bytes) {
    value ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) value = ((value << 1) ^ (value & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return value;
}

function packet(number: number, size: number, content: Uint8Array): Uint8Array {
  const data = Buffer.concat([content], size);
  const check = crc(data);
  return Uint8Array.of(size === LONG_BYTES ? LONG : SHORT, number, ~number, ...data, check >> 8, check);
}

/** All that a sender sends for one file. Each is to wait for the acknowledgement of the one before. */
export function ymodemPackets(name: string, file: Uint8Array): Uint8Array[] {
  const pieces = Array.from({ length: Math.ceil(file.length / LONG_BYTES) }, (_, index) =>
    packet(index + 1, LONG_BYTES, file.subarray(index * LONG_BYTES, (index + 1) * LONG_BYTES)),
  );
  const header = packet(0, SHORT_BYTES, Buffer.from(`${name}\0${file.length} `));
  return [header, ...pieces, Uint8Array.of(END_OF_FILE), packet(0, SHORT_BYTES, new Uint8Array(0))];
}
