// Where a Pico's memories lie: RP2040 datasheet, section 2.2.
export const ROM_BYTES = 16 * 1024;
export const FLASH_START = 0x10000000;
export const FLASH_BYTES = 2 * 1024 * 1024;
export const RAM_START = 0x20000000;
