/* A nonce counter in EEPROM.
 *
 * Two slots each hold the highest value that may have been used, then its complement. A lease is written to one and
 * then to the other, and is used only once both have been read back. So whichever slot a power cut tears, or age
 * spoils, the other is whole and no lower than any value given out. Each lease starts above the slots, so
 * counters that share an EEPROM get different values. */
#include "sensorseal_layout.h"
#include "sensorseal_sensor.h"

#define LEASE 1024u
#define LAST_VALUE 0xffffffffu

static uint32_t read_word(const sensorseal_eeprom *eeprom, uint8_t address) {
  uint32_t word = 0;
  for (uint8_t i = 4; i--;) word = word << 8 | eeprom->read(address + i);
  return word;
}

/* Bytes that are already right are left alone, which spares them wear and tearing. */
static void write_word(const sensorseal_eeprom *eeprom, uint8_t address, uint32_t word) {
  for (uint8_t i = 0; i < 4; i++, word >>= 8) {
    if (eeprom->read(address + i) != (uint8_t)word) eeprom->write(address + i, (uint8_t)word);
  }
}

/* The slot's value, or 0 if it is not whole. Counters start at 100, so no whole slot holds 0. */
static uint32_t read_slot(const sensorseal_eeprom *eeprom, uint8_t slot) {
  const uint32_t value = read_word(eeprom, slot);
  return value == (uint32_t)~read_word(eeprom, slot + 4) ? value : 0;
}

static int write_slot(const sensorseal_eeprom *eeprom, uint8_t slot, uint32_t value) {
  write_word(eeprom, slot, value);
  write_word(eeprom, slot + 4, ~value);
  return read_slot(eeprom, slot) == value;
}

static sensorseal_status state_of(const sensorseal_counter *counter) {
  if (!counter->used) return SENSORSEAL_COUNTER_LOST;
  return counter->used == LAST_VALUE ? SENSORSEAL_COUNTER_SPENT : SENSORSEAL_OK;
}

/* Returns 0 if the counter is lost. With no whole slot it is, since another counter may have gone further. */
static int take_lease(sensorseal_counter *counter) {
  const sensorseal_eeprom *eeprom = counter->eeprom;
  const uint32_t first = read_slot(eeprom, AT_FIRST_SLOT);
  const uint32_t second = read_slot(eeprom, AT_SECOND_SLOT);
  const uint32_t stored = first > second ? first : second;
  /* The slot that vouches for the past is touched last. */
  const uint8_t trusted = first > second ? AT_FIRST_SLOT : AT_SECOND_SLOT;
  if (!stored) return 0;
  if (stored > counter->used) counter->used = stored;
  const uint32_t limit = counter->used > LAST_VALUE - LEASE ? LAST_VALUE : counter->used + LEASE;
  counter->leased = limit;
  return write_slot(eeprom, AT_FIRST_SLOT + AT_SECOND_SLOT - trusted, limit) && write_slot(eeprom, trusted, limit);
}

sensorseal_status sensorseal_counter_open(sensorseal_counter *counter, const sensorseal_eeprom *eeprom) {
  const uint32_t first = read_slot(eeprom, AT_FIRST_SLOT);
  const uint32_t second = read_slot(eeprom, AT_SECOND_SLOT);
  counter->eeprom = eeprom;
  counter->used = counter->leased = first > second ? first : second;
  return state_of(counter);
}

sensorseal_status sensorseal_counter_next(sensorseal_counter *counter, uint32_t *value) {
  if (!state_of(counter) && counter->used == counter->leased && !take_lease(counter)) counter->used = 0;
  const sensorseal_status status = state_of(counter);
  if (!status) *value = ++counter->used;
  return status;
}
