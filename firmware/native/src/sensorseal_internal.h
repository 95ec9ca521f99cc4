/* Shared by the kernel's files. Not part of the API. */
#ifndef SENSORSEAL_INTERNAL_H
#define SENSORSEAL_INTERNAL_H

#include "sensorseal.h"

/* Constants that stay in flash. Only AVR needs telling, because its flash is a separate address space. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define read_flash(address) pgm_read_byte(address)
#else
#define IN_FLASH
#define read_flash(address) (*(address))
#endif

/* The fast AVR rounds look a byte up by making it the low half of an address. */
#if SENSORSEAL_FAST && defined(SENSORSEAL_ROUNDS_AVR)
#define SBOX_ALIGNED __attribute__((aligned(256)))
#else
#define SBOX_ALIGNED
#endif

#if SENSORSEAL_FLASH_TABLES
#define look_up(table, index) read_flash((table) + (index))
extern const uint8_t sensorseal_flash_sbox[256] IN_FLASH;
extern const uint8_t sensorseal_flash_inverse_sbox[256] IN_FLASH;
static inline const uint8_t *sensorseal_sbox(void) { return sensorseal_flash_sbox; }
static inline const uint8_t *inverse_sbox(const uint8_t *sbox) {
  (void)sbox;
  return sensorseal_flash_inverse_sbox;
}
#else
#define look_up(table, index) ((table)[index])
const uint8_t *sensorseal_sbox(void); /* generated at the first call */
extern uint8_t sensorseal_ram_inverse_sbox[256];
static inline const uint8_t *inverse_sbox(const uint8_t *sbox) {
  /* Entry 0x7c is the last to become non-zero, so it marks the table as complete. */
  if (!sensorseal_ram_inverse_sbox[0x7c]) {
    for (uint8_t value = 255; value; value--) sensorseal_ram_inverse_sbox[sbox[value]] = value;
  }
  return sensorseal_ram_inverse_sbox;
}
#endif

/* Multiplies by x in GF(2^8) (FIPS 197, 4.2), with a mask in place of a branch. */
static inline uint8_t xtime(uint8_t value) { return (uint8_t)(value << 1) ^ (0x1b & (uint8_t)-(value >> 7)); }

static inline void copy_block(uint8_t *to, const uint8_t *from) {
  for (uint_fast8_t i = 0; i < 16; i++) to[i] = from[i];
}

static inline void xor_block(uint8_t *into, const uint8_t *from) {
  for (uint_fast8_t i = 0; i < 16; i++) into[i] ^= from[i];
}

/* Copies a 128-bit big-endian counter and increments it, in one pass. */
static inline void take_counter(uint8_t *copy, uint8_t *counter) {
  unsigned carry = 1;
  for (uint_fast8_t i = 16; i--; carry >>= 8) {
    carry += copy[i] = counter[i];
    counter[i] = (uint8_t)carry;
  }
}

#endif
