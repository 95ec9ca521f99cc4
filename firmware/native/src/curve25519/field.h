/* Arithmetic modulo p = 2^255 - 19, with no branch or index that depends on a value. A result may be an operand. */
#ifndef SENSORSEAL_FIELD_H
#define SENSORSEAL_FIELD_H

#include "../sensorseal_curve25519.h"

typedef sensorseal_field field;
enum { LIMBS = 16 };

void sensorseal_field_set(field result, uint16_t small);
void sensorseal_field_add(field result, const field a, const field b);
void sensorseal_field_subtract(field result, const field a, const field b);
void sensorseal_field_multiply(field result, const field a, const field b);

/* Bit 255 is left out. */
void sensorseal_field_decode(field result, const uint8_t bytes[32]);

/* Writes the one encoding that is below p, and leaves `value` equal to it. Gives 0 if that is zero. */
unsigned sensorseal_field_encode(uint8_t bytes[32], field value);

/* These two need a result that is not their operand. The first raises to (p - 5) / 8, and the second takes 0 to 0. */
void sensorseal_field_root_power(field result, const field value);
void sensorseal_field_invert(field result, const field value);

#define set sensorseal_field_set
#define add sensorseal_field_add
#define subtract sensorseal_field_subtract
#define multiply sensorseal_field_multiply

static inline unsigned bit_of(const uint8_t *number, unsigned bit) { return number[bit / 8] >> (bit % 8) & 1u; }

static inline void copy_bytes(uint8_t *to, const uint8_t *from, unsigned length) {
  while (length--) to[length] = from[length];
}

#endif
