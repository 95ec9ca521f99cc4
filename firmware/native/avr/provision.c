/* Writes the EEPROM from inside, for boards whose bootloader cannot. It is uploaded once, before the real firmware. */
#include <avr/pgmspace.h>

#include "board.h"
#include "sensorseal_layout.h"

/* The host puts the image here after compiling, so that the key never reaches the compiler. */
static const uint8_t image[SENSORSEAL_EEPROM_BYTES] PROGMEM = "sensorseal EEPROM image";

/* Four of 16 bytes agree by chance once in two million. */
enum { RECOGNISED_KEY_BYTES = 4 };

/* An EEPROM wears out long before a counter gets here. */
#define WORN_COUNTER 0x80000000u

static uint8_t read_image(uint8_t address) { return pgm_read_byte(image + address); }

static const sensorseal_eeprom image_eeprom = {read_image, NULL};

static uint8_t count_matches(uint8_t first, uint8_t end) {
  uint8_t count = 0;
  for (uint8_t at = first; at < end; at++) count += board_eeprom.read(at) == read_image(at);
  return count;
}

static uint8_t holds(uint8_t first, uint8_t end) { return count_matches(first, end) == end - first; }

static uint8_t write_range(uint8_t first, uint8_t end) {
  for (uint8_t at = first; at < end; at++) board_eeprom.write(at, read_image(at));
  return holds(first, end);
}

/* The higher of the whole slots, or 0. */
static uint32_t position_in(const sensorseal_eeprom *eeprom) {
  sensorseal_counter counter;
  return sensorseal_counter_open(&counter, eeprom) == SENSORSEAL_COUNTER_LOST ? 0 : counter.used;
}

/* A whole counter is kept whatever key lies beside it, since damage or another image may have hidden this one. The
 * counter goes before the key, so this key with no counter is never an unfinished run: it has been used. The version
 * goes last, so that the old key is never paired with a new counter. */
static uint8_t provision(void) {
  const uint32_t position = position_in(&board_eeprom);
  const uint8_t own_key = count_matches(AT_KEY, AT_IDENTITY_CHECK) >= RECOGNISED_KEY_BYTES;
  if (own_key && !position) return 0;
  const uint8_t new_counter = position < position_in(&image_eeprom) || (position >= WORN_COUNTER && !own_key);
  if (!new_counter && holds(AT_VERSION, IDENTITY_END)) return 1;

  if (board_eeprom.read(AT_VERSION) == EEPROM_VERSION) board_eeprom.write(AT_VERSION, 0xff);
  if (board_eeprom.read(AT_VERSION) == EEPROM_VERSION) return 0;
  if (new_counter && !write_range(AT_FIRST_SLOT, SENSORSEAL_EEPROM_BYTES)) return 0;
  return write_range(AT_VERSION + 1, IDENTITY_END) && write_range(AT_VERSION, AT_VERSION + 1);
}

static void say(const char *text) {
  while (*text) board_put((uint8_t)*text++);
}

int main(void) {
  board_start();
  const char *outcome = provision() ? "sensorseal: provisioned\n" : "sensorseal: not-provisioned\n";
  for (;; board_halt()) say(outcome);
}
