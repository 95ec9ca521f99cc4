/* Limbs have 16 bits because a Cortex-M0 gives only the low 32 bits of a product. */
#include "field.h"

/* Gives the carry out of bit 255. */
static uint32_t add_small(field value, uint32_t carry) {
  for (unsigned i = 0; i < LIMBS; i++) {
    carry += value[i];
    value[i] = (uint16_t)carry;
    carry >>= 16;
  }
  return carry;
}

/* 2^256 is 38 modulo p. If the first pass carries, it leaves a value too small for the second to. */
static void fold(field value, uint32_t carry) { add_small(value, 38 * add_small(value, 38 * carry)); }

void sensorseal_field_set(field result, uint16_t small) {
  sensorseal_wipe(result, sizeof(field));
  result[0] = small;
}

void sensorseal_field_add(field result, const field a, const field b) {
  uint32_t carry = 0;
  for (unsigned i = 0; i < LIMBS; i++) {
    carry += (uint32_t)a[i] + b[i];
    result[i] = (uint16_t)carry;
    carry >>= 16;
  }
  fold(result, carry);
}

/* Adds 4p, so that no limb goes below zero: that is 0x1fffe in each limb, less 74 in the lowest. */
void sensorseal_field_subtract(field result, const field a, const field b) {
  uint32_t carry = (uint32_t)-74;
  for (unsigned i = 0; i < LIMBS; i++) {
    carry += (uint32_t)0x1fffe + a[i] - b[i];
    result[i] = (uint16_t)carry;
    carry >>= 16;
  }
  fold(result, carry);
}

/* Adds `factor` times `value` to 16 limbs, and gives the carry. At most 0xffff^2 + 2 * 0xffff, each sum fits a word.
 * Nearly all the time goes here: apart from its caller the loop stays in registers, and it takes two limbs a turn. */
#ifdef __GNUC__
__attribute__((noinline))
#endif
static uint32_t add_product(uint16_t *sum, const field value, uint32_t factor) {
  uint32_t carry = 0;
  const uint16_t *const end = value + LIMBS;
  do {
    sum[0] = (uint16_t)(carry += factor * value[0] + sum[0]);
    sum[1] = (uint16_t)(carry = (carry >> 16) + factor * value[1] + sum[1]);
    carry >>= 16;
    sum += 2;
    value += 2;
  } while (value != end);
  return carry;
}

void sensorseal_field_multiply(field result, const field a, const field b) {
  uint16_t product[2 * LIMBS];
  for (unsigned i = 0; i < LIMBS; i++) product[i] = 0;
  for (unsigned i = 0; i < LIMBS; i++) product[LIMBS + i] = (uint16_t)add_product(product + i, a, b[i]);
  const uint32_t carry = add_product(product, product + LIMBS, 38);
  for (unsigned i = 0; i < LIMBS; i++) result[i] = product[i];
  fold(result, carry);
}

void sensorseal_field_decode(field result, const uint8_t bytes[32]) {
  for (unsigned i = 0; i < LIMBS; i++) result[i] = (uint16_t)(bytes[2 * i] | (unsigned)bytes[2 * i + 1] << 8);
  result[LIMBS - 1] &= 0x7fff;
}

/* 2^255 is 19 modulo p. */
static void fold_top_bit(field value, uint32_t more) {
  const uint32_t top = value[LIMBS - 1] >> 15;
  value[LIMBS - 1] &= 0x7fff;
  add_small(value, 19 * top + more);
}

unsigned sensorseal_field_encode(uint8_t bytes[32], field value) {
  /* With 19 more, a value of p or above shows in bit 255. After that fold it is the remainder plus 19. */
  fold_top_bit(value, 19);
  fold_top_bit(value, 0);
  uint32_t borrow = 19;
  unsigned any = 0;
  for (unsigned i = 0; i < LIMBS; i++) {
    const uint32_t limb = value[i] - borrow;
    borrow = limb >> 31;
    any |= value[i] = (uint16_t)limb;
    bytes[2 * i] = (uint8_t)limb;
    bytes[2 * i + 1] = (uint8_t)(limb >> 8);
  }
  return any;
}

/* (p - 5) / 8 is 2^252 - 3: every bit but bit 1. */
void sensorseal_field_root_power(field result, const field value) {
  set(result, 1);
  for (unsigned bit = 252; bit--;) {
    multiply(result, result, result);
    if (bit != 1) multiply(result, result, value);
  }
}

/* Fermat: the power p - 2, which is the one above followed by the bits 011. */
void sensorseal_field_invert(field result, const field value) {
  sensorseal_field_root_power(result, value);
  for (unsigned bit = 3; bit--;) {
    multiply(result, result, result);
    if (bit != 2) multiply(result, result, value);
  }
}
