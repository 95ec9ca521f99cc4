// BTHome v2: service data is an info byte, then objects; when encrypted, also a counter and a tag.
export const UUID_LOW = 0xd2;
export const UUID_HIGH = 0xfc;

/** Bits of the info byte. */
export const VERSION_2 = 0x40;
export const ENCRYPTED = 0x01;
export const HAS_ADDRESS = 0x02;
export const ON_EVENTS = 0x04;

/** Flags: general discovery, LE only. Passive scanning in BlueZ needs them. */
export const FLAGS = [2, 1, 6];
export const SERVICE_DATA = 0x16;
export const LOCAL_NAME = 0x09;
export const MAX_ADVERT = 31;
