// The share's wire format, which docs/link-format.md specifies.

/**
 * Shares are manufacturer data under Espruino's company id, 0x0590, which it offers for use on its official boards.
 * BTHome receivers read service data alone.
 */
export const MANUFACTURER_DATA = 0xff;
export const COMPANY_LOW = 0x90;
export const COMPANY_HIGH = 0x05;

/** A share's first byte: 0xB, then the format's version. */
export const SHARE_VERSION_1 = 0xb1;

/** That byte, the last byte of the address, the counter, the message's length and the share's index. */
export const SHARE_HEADER = 8;
export const SHARE_TAG = 8;

/** Anything shorter fits one BTHome advert. The longest takes 16 shares. */
export const SHORTEST_DISPERSED = 16;
export const LONGEST_DISPERSED = 248;

/** An advert has room for 16 bytes of the sealed message. */
export function sharesNeeded(messageLength: number): number {
  return (messageLength + SHARE_TAG + 15) >> 4;
}

/** Where a BTHome nonce has its UUID, this one has the company id, so the two are never equal. */
export function shareNonce(address: Uint8Array, counter: Uint8Array): Uint8Array {
  const nonce = new Uint8Array(13);
  nonce.set(address);
  nonce.set([COMPANY_LOW, COMPANY_HIGH, SHARE_VERSION_1], 6);
  nonce.set(counter, 9);
  return nonce;
}
