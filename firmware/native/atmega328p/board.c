#include "board.h"

#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#define CLOCK_HERTZ 16000000ul
#define BAUD_RATE 9600ul
#define SUPPLY_MILLIVOLTS 5000ul

static volatile uint8_t byte_sent;
static volatile uint8_t ticked;

ISR(USART_TX_vect) { byte_sent = 1; }
ISR(WDT_vect) { ticked = 1; }

static uint8_t read_eeprom(uint8_t address) { return eeprom_read_byte((const uint8_t *)(uint16_t)address); }
static void write_eeprom(uint8_t address, uint8_t value) { eeprom_write_byte((uint8_t *)(uint16_t)address, value); }

const sensorseal_eeprom board_eeprom = {read_eeprom, write_eeprom};

/* Interrupts are on only here. The instruction after sei always runs first, so none can slip in before the sleep. */
static void sleep_until(volatile uint8_t *flag, uint8_t mode) {
  SMCR = mode | _BV(SE);
  while (!*flag) __asm__ volatile("sei\n\tsleep\n\tcli" ::: "memory");
  *flag = 0;
}

/* The new setting must follow the unlocking within four cycles. */
static void set_watchdog(uint8_t setting) {
  __asm__ volatile("wdr\n\tsts %0, %1\n\tsts %0, %2" ::"n"(_SFR_MEM_ADDR(WDTCSR)), "r"((uint8_t)(_BV(WDCE) | _BV(WDE))),
                   "r"(setting));
}

void board_start(void) {
  MCUSR = 0;
  set_watchdog(_BV(WDIE) | _BV(WDP3) | _BV(WDP0));
  UBRR0 = CLOCK_HERTZ / 16 / BAUD_RATE - 1;
  UCSR0A = _BV(TXC0); /* Undoes a bootloader's double speed, and clears its last byte's flag. */
  UCSR0B = _BV(TXEN0) | _BV(TXCIE0);
  ACSR = _BV(ACD);
  DIDR0 = _BV(ADC0D);
  ADMUX = _BV(REFS0);
}

void board_put(uint8_t byte) {
  UDR0 = byte;
  sleep_until(&byte_sent, SLEEP_MODE_IDLE);
}

uint16_t board_millivolts(void) {
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  loop_until_bit_is_clear(ADCSRA, ADSC);
  const uint16_t steps = ADC;
  ADCSRA = 0; /* Left on, it would draw current all through the sleep. */
  return (uint16_t)(steps * SUPPLY_MILLIVOLTS / 1024);
}

void board_sleep(void) { sleep_until(&ticked, SLEEP_MODE_PWR_DOWN); }

void board_halt(void) {
  set_watchdog(0);
  SMCR = SLEEP_MODE_PWR_DOWN | _BV(SE);
  for (;;) sleep_cpu();
}
