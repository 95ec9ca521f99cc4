/* Two counters on one EEPROM. Reads an image; each argument is a step, and each value is printed, or its status.
 * "a5" takes five values from the first counter and "b5" from the second; "r" reboots; "x" spoils both slots. */
#include <stdio.h>
#include <stdlib.h>

#include "sensorseal_sensor.h"

static uint8_t cells[SENSORSEAL_EEPROM_BYTES];
static sensorseal_counter counters[2];

static uint8_t read_cell(uint8_t address) { return cells[address]; }
static void write_cell(uint8_t address, uint8_t value) { cells[address] = value; }
static void put(uint8_t byte) { putchar(byte); }

static const sensorseal_eeprom eeprom = {read_cell, write_cell};

static void boot(void) {
  if (sensorseal_counter_open(counters, &eeprom) || sensorseal_counter_open(counters + 1, &eeprom)) exit(1);
}

static void take(sensorseal_counter *counter) {
  uint32_t value;
  const sensorseal_status status = sensorseal_counter_next(counter, &value);
  if (status) sensorseal_report(status, put);
  else printf("%lu\n", (unsigned long)value);
}

int main(int count, char **steps) {
  if (!fread(cells, sizeof cells, 1, stdin)) return 1;
  boot();
  for (int i = 1; i < count; i++) {
    if (*steps[i] == 'r') boot();
    if (*steps[i] == 'x') cells[32] ^= 1, cells[40] ^= 1;
    for (int left = atoi(steps[i] + 1); left--;) take(counters + (*steps[i] == 'b'));
  }
  return 0;
}
