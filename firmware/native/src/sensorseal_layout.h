/* Version 1 of the EEPROM's layout, as docs/formats.md gives it. Not part of the API. */
#ifndef SENSORSEAL_LAYOUT_H
#define SENSORSEAL_LAYOUT_H

enum {
  EEPROM_VERSION = 1,

  /* Nothing is kept at address 0, where a stray write after a reset would land. */
  AT_VERSION = 4,
  AT_KEY_ID = 5,
  AT_DEVICE = 6,
  AT_KEY = 9,
  AT_IDENTITY_CHECK = 25,
  IDENTITY_END = 27,
  AT_FIRST_SLOT = 32,
  AT_SECOND_SLOT = 40
};

#endif
