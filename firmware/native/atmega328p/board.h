/* An ATmega328P at 16 MHz and 5 V, such as an Arduino Uno. */
#ifndef BOARD_H
#define BOARD_H

#include "sensorseal_sensor.h"

extern const sensorseal_eeprom board_eeprom;

void board_start(void);

/* Sends a byte at 9600 baud, asleep until it has left. */
void board_put(uint8_t byte);

/* The voltage on A0. */
uint16_t board_millivolts(void);

/* Powers down until the watchdog's next tick, which comes about every 8 seconds. */
void board_sleep(void);

/* Powers down until a reset. */
__attribute__((noreturn)) void board_halt(void);

#endif
