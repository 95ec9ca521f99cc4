/* Sends the voltage on A0 as a sealed frame about every 8 seconds. If it cannot do so safely, it says why and stops. */
#include "board.h"

enum { BTHOME_VOLTAGE = 0x0c };

static sensorseal_uplink uplink;

static sensorseal_status send_reading(void) {
  const uint16_t millivolts = board_millivolts();
  const uint8_t objects[] = {BTHOME_VOLTAGE, (uint8_t)millivolts, (uint8_t)(millivolts >> 8)};
  return sensorseal_uplink_send_readings(&uplink, objects, sizeof objects);
}

int main(void) {
  board_start();
  sensorseal_status status = sensorseal_uplink_open(&uplink, &board_eeprom, board_put);
  while (!status && !(status = send_reading())) board_sleep();
  for (;; board_halt()) sensorseal_report(status, board_put);
}
