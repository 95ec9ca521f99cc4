/* Writes the EEPROM from inside, for boards whose bootloader cannot. It is uploaded once, before the real firmware. */
#include <avr/pgmspace.h>

#include "board.h"
#include "sensorseal_layout.h"

/* The host puts the image here after compiling, so that the key never reaches the compiler. */
static const uint8_t image[SENSORSEAL_EEPROM_BYTES] PROGMEM = "sensorseal EEPROM image";

static uint8_t holds(uint8_t first, uint8_t end) {
  uint8_t difference = 0;
  for (uint8_t at = first; at < end; at++) difference |= board_eeprom.read(at) ^ pgm_read_byte(image + at);
  return !difference;
}

static void write_range(uint8_t first, uint8_t end) {
  for (uint8_t at = first; at < end; at++) board_eeprom.write(at, pgm_read_byte(image + at));
}

/* The version goes last, so that the old key is never paired with the new counter. */
static uint8_t provision(void) {
  if (board_eeprom.read(AT_VERSION) == EEPROM_VERSION) board_eeprom.write(AT_VERSION, 0xff);
  if (board_eeprom.read(AT_VERSION) == EEPROM_VERSION) return 0;
  write_range(AT_VERSION + 1, SENSORSEAL_EEPROM_BYTES);
  if (!holds(AT_VERSION + 1, SENSORSEAL_EEPROM_BYTES)) return 0;
  write_range(AT_VERSION, AT_VERSION + 1);
  return holds(AT_VERSION, SENSORSEAL_EEPROM_BYTES);
}

static void say(const char *text) {
  while (*text) board_put((uint8_t)*text++);
}

int main(void) {
  board_start();
  /* A key that is already in use keeps its counter, however often this is uploaded. */
  const uint8_t in_use = holds(AT_VERSION, AT_VERSION + 1) && holds(AT_KEY, AT_IDENTITY_CHECK);
  const uint8_t done = in_use ? holds(AT_VERSION, IDENTITY_END) : provision();
  say(done ? "sensorseal: provisioned\n" : "sensorseal: not-provisioned\n");
  board_halt();
}
