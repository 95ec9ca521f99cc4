/* Cuts the power at every byte that a lease writes, leaves that byte with every value, and does it all again during
 * the recovery from each. Reads an EEPROM image; prints how many cuts it made, or what went wrong. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sensorseal_sensor.h"

#define NEVER (-1)
#define LAST_LEASE 0xfffffc00u

static uint8_t cells[SENSORSEAL_EEPROM_BYTES];
static int writes_left, torn_address;
static jmp_buf power;
static unsigned long cuts;

static uint8_t read_cell(uint8_t address) { return cells[address]; }

static void write_cell(uint8_t address, uint8_t value) {
  torn_address = address;
  if (writes_left != NEVER && !writes_left--) longjmp(power, 1);
  cells[address] = value;
}

static const sensorseal_eeprom eeprom = {read_cell, write_cell};

static void refuse(const char *why) {
  printf("%s\n", why);
  exit(1);
}

/* Boots and takes a value, which must be above `used`. Returns 0 if the power was cut first. */
static int boot(int cut_after, uint32_t used) {
  sensorseal_counter counter;
  uint32_t value;
  writes_left = cut_after;
  if (setjmp(power)) return 0;
  if (sensorseal_counter_open(&counter, &eeprom) || sensorseal_counter_next(&counter, &value)) {
    const int spent = sensorseal_counter_open(&counter, &eeprom) == SENSORSEAL_COUNTER_SPENT;
    if (!spent || used < LAST_LEASE) refuse("the counter was lost");
  } else if (value <= used) {
    refuse("a value was repeated");
  }
  return 1;
}

static void explore(int depth, uint32_t used) {
  uint8_t before[sizeof cells], after[sizeof cells];
  memcpy(before, cells, sizeof cells);
  for (int byte = 0; !boot(depth ? byte : NEVER, used); byte++) {
    const int address = torn_address;
    memcpy(after, cells, sizeof cells);
    for (int value = 0; value < 256; value++, cuts++) {
      memcpy(cells, after, sizeof cells);
      cells[address] = (uint8_t)value;
      explore(depth - 1, used);
    }
    memcpy(cells, before, sizeof cells);
  }
}

int main(int count, char **values) {
  if (count != 2 || !fread(cells, sizeof cells, 1, stdin)) refuse("usage: power_cuts HIGHEST_USED < image");
  explore(2, (uint32_t)strtoul(values[1], NULL, 10));
  printf("%lu cuts\n", cuts);
  return 0;
}
