/* Reads an EEPROM image, then sends COUNT messages of LENGTH bytes, reporting refusals. Writes to STUCK are lost. */
#include <stdio.h>
#include <stdlib.h>

#include "sensorseal_sensor.h"

static uint8_t cells[SENSORSEAL_EEPROM_BYTES];
static int stuck;

static uint8_t read_cell(uint8_t address) { return cells[address]; }
static void put(uint8_t byte) { putchar(byte); }

static void write_cell(uint8_t address, uint8_t value) {
  if (address != stuck) cells[address] = value;
}

int main(int count, char **values) {
  static const sensorseal_eeprom eeprom = {read_cell, write_cell};
  static sensorseal_uplink uplink;
  uint8_t message[256];
  if (count != 4 || !fread(cells, sizeof cells, 1, stdin)) return 2;
  stuck = atoi(values[3]);
  for (size_t i = 0; i < sizeof message; i++) message[i] = (uint8_t)i;

  sensorseal_status status = sensorseal_uplink_open(&uplink, &eeprom, put);
  if (status) sensorseal_report(status, put);
  for (int left = atoi(values[1]); left; left--) {
    status = sensorseal_uplink_send(&uplink, message, (size_t)atoi(values[2]));
    if (status) sensorseal_report(status, put);
  }
  return 0;
}
