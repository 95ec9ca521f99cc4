#include <avr/eeprom.h>

#include "port.h"

#define SUPPLY_MILLIVOLTS 5000ul

/* The converter's channel that the pin marked A0 leads to. */
#ifdef __AVR_ATmega32U4__
#define A0_CHANNEL 7
#else
#define A0_CHANNEL 0
#endif

volatile uint8_t board_ticked;

ISR(WDT_vect) { board_ticked = 1; }

static uint8_t read_eeprom(uint8_t address) { return eeprom_read_byte((const uint8_t *)(uint16_t)address); }
static void write_eeprom(uint8_t address, uint8_t value) { eeprom_write_byte((uint8_t *)(uint16_t)address, value); }

const sensorseal_eeprom board_eeprom = {read_eeprom, write_eeprom};

void board_start(void) {
  MCUSR = 0;
  set_watchdog(_BV(WDIE) | _BV(WDP3) | _BV(WDP0));
  port_start();
  ACSR = _BV(ACD);
  DIDR0 = _BV(A0_CHANNEL);
  ADMUX = _BV(REFS0) | A0_CHANNEL;
}

uint16_t board_millivolts(void) {
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
  loop_until_bit_is_clear(ADCSRA, ADSC);
  const uint16_t steps = ADC;
  ADCSRA = 0; /* Left on, it would draw current all through the sleep. */
  return (uint16_t)(steps * SUPPLY_MILLIVOLTS / 1024);
}
