/* What board.c and a serial port's driver need of each other. */
#ifndef PORT_H
#define PORT_H

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "board.h"

/* Set by the watchdog. */
extern volatile uint8_t board_ticked;

void port_start(void);

/* Interrupts are on only here. The instruction after sei always runs first, so none can slip in before the sleep. */
static inline void sleep_once(uint8_t mode) {
  SMCR = mode | _BV(SE);
  __asm__ volatile("sei\n\tsleep\n\tcli" ::: "memory");
}

static inline void sleep_until(volatile uint8_t *flag, uint8_t mode) {
  while (!*flag) sleep_once(mode);
  *flag = 0;
}

/* The new setting must follow the unlocking within four cycles. */
static inline void set_watchdog(uint8_t setting) {
  __asm__ volatile("wdr\n\tsts %0, %1\n\tsts %0, %2" ::"n"(_SFR_MEM_ADDR(WDTCSR)), "r"((uint8_t)(_BV(WDCE) | _BV(WDE))),
                   "r"(setting));
}

#endif
