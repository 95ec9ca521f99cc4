/* The serial port of an Uno, Nano or Mega: the first UART, which leads to the board's USB bridge. */
#include "port.h"

#define CLOCK_HERTZ 16000000ul
#define BAUD_RATE 9600ul

/* A chip with several UARTs numbers their interrupts. */
#ifndef USART_TX_vect
#define USART_TX_vect USART0_TX_vect
#endif

static volatile uint8_t byte_sent;

ISR(USART_TX_vect) { byte_sent = 1; }

void port_start(void) {
  UBRR0 = CLOCK_HERTZ / 16 / BAUD_RATE - 1;
  UCSR0A = _BV(TXC0); /* Undoes a bootloader's double speed, and clears its last byte's flag. */
  UCSR0B = _BV(TXEN0) | _BV(TXCIE0);
}

void board_put(uint8_t byte) {
  UDR0 = byte;
  sleep_until(&byte_sent, SLEEP_MODE_IDLE);
}

void board_sleep(void) { sleep_until(&board_ticked, SLEEP_MODE_PWR_DOWN); }

void board_halt(void) {
  set_watchdog(0);
  SMCR = SLEEP_MODE_PWR_DOWN | _BV(SE);
  for (;;) sleep_cpu();
}
