/** Sensirion's CRC-8: x^8 + x^5 + x^4 + 1, from 0xFF, high bit first. */
export function sensirionCrc(bytes: Iterable<number>): number {
  let crc = 0xff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 0x80 ? (crc << 1) ^ 0x131 : crc << 1;
  }
  return crc;
}

/** The 1-Wire CRC-8: the same polynomial, from 0, low bit first. */
export function oneWireCrc(bytes: Iterable<number>): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8c : crc >> 1;
  }
  return crc;
}
