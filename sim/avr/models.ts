// How the chips differ, by their datasheets. avr8js's defaults are the ATmega328P's.

export interface Model {
  flashBytes: number;
  eepromBytes: number;
  ramStart: number;
  ramBytes: number;
  /** The converter's channel that the board's A0 leads to. */
  a0Channel: number;
  /** Word addresses of vectors, by avr8js's names. */
  interrupts: Record<string, number>;
  /** The same for the UART that leads to the computer. A chip with USB of its own has none. */
  uart?: Record<string, number>;
}

/** The two larger chips happen to agree on these. */
const LONG_TABLE = {
  watchdogInterrupt: 0x18,
  compAInterrupt: 0x2a,
  compBInterrupt: 0x2c,
  ovfInterrupt: 0x2e,
  adcInterrupt: 0x3a,
  eepromReadyInterrupt: 0x3c,
};

export type ChipName = "atmega328p" | "atmega2560" | "atmega32u4";

export const MODELS: Record<ChipName, Model> = {
  atmega328p: {
    flashBytes: 0x8000,
    eepromBytes: 1024,
    ramStart: 0x100,
    ramBytes: 2048,
    a0Channel: 0,
    interrupts: {},
    uart: {},
  },
  atmega2560: {
    flashBytes: 0x40000,
    eepromBytes: 4096,
    ramStart: 0x200,
    ramBytes: 8192,
    a0Channel: 0,
    interrupts: LONG_TABLE,
    uart: { rxCompleteInterrupt: 0x32, dataRegisterEmptyInterrupt: 0x34, txCompleteInterrupt: 0x36 },
  },
  atmega32u4: {
    flashBytes: 0x8000,
    eepromBytes: 1024,
    ramStart: 0x100,
    ramBytes: 2560,
    a0Channel: 7,
    interrupts: LONG_TABLE,
  },
};
