/** What `fcs` gives for bytes that end in their own check sequence. */
export const GOOD_FCS = 0xf0b8;

/** FCS-16 of RFC 1662, before its final complement: a byte at a time, with no table. */
export function fcs(bytes: Uint8Array): number {
  // Espruino runs reduce's loop natively, so only the body is interpreted.
  return bytes.reduce((sum, byte) => {
    byte ^= sum;
    byte = (byte ^ (byte << 4)) & 255;
    return (sum >> 8) ^ (byte << 8) ^ (byte << 3) ^ (byte >> 4);
  }, 0xffff);
}

/** The two bytes that follow the data. */
export function checkSequence(bytes: Uint8Array): number[] {
  const sum = ~fcs(bytes);
  return [sum & 255, (sum >> 8) & 255];
}
