/* An Arduino at 16 MHz and 5 V, with an ATmega328P, ATmega2560 or ATmega32U4. Its serial port is uart.c or usb.c. */
#ifndef BOARD_H
#define BOARD_H

#include "sensorseal_sensor.h"

extern const sensorseal_eeprom board_eeprom;

void board_start(void);

/* Sends a byte to the computer, if it is listening. */
void board_put(uint8_t byte);

/* The voltage on A0. */
uint16_t board_millivolts(void);

/* Sleeps until the watchdog's next tick, which comes about every 8 seconds. */
void board_sleep(void);

/* Follows a last line of text, and returns when that should be said again. Opening the port resets a board with a UART,
 * so there it never does. */
void board_halt(void);

#endif
