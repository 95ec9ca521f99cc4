/* The Montgomery ladder of RFC 7748, section 5. */
#include "field.h"

enum { BITS_PER_STEP = 32 };

static void swap_if(uint16_t *first, uint16_t *second, unsigned swap) {
  /* Read through volatile, so that no compiler can see a choice here and make it a branch. */
  const volatile unsigned mask = 0u - swap;
  for (unsigned i = 0; i < LIMBS; i++) {
    const uint16_t difference = (uint16_t)((first[i] ^ second[i]) & mask);
    first[i] ^= difference;
    second[i] ^= difference;
  }
}

static void swap_points_if(sensorseal_x25519 *work, unsigned swap) {
  swap_if(work->x2, work->x3, swap);
  swap_if(work->z2, work->z3, swap);
}

/* Doubles the point (x2, z2), and makes (x3, z3) the sum of both. */
static void climb(sensorseal_x25519 *work) {
  uint16_t *const x2 = work->x2, *const z2 = work->z2, *const x3 = work->x3, *const z3 = work->z3;
  uint16_t *const a = work->a, *const b = work->b, *const c = work->c, *const d = work->d;
  add(a, x2, z2);
  subtract(b, x2, z2);
  add(c, x3, z3);
  subtract(d, x3, z3);
  multiply(d, d, a); /* DA */
  multiply(c, c, b); /* CB */
  add(x3, d, c);
  multiply(x3, x3, x3);
  subtract(z3, d, c);
  multiply(z3, z3, z3);
  multiply(z3, z3, work->x1);
  multiply(a, a, a); /* AA */
  multiply(b, b, b); /* BB */
  multiply(x2, a, b);
  subtract(b, a, b); /* E */
  set(z2, 121665 & 0xffff); /* a24 */
  z2[1] = 121665 >> 16;
  multiply(z2, z2, b);
  add(z2, z2, a);
  multiply(z2, z2, b);
}

void sensorseal_x25519_start(sensorseal_x25519 *work, const uint8_t secret[32], const uint8_t point[32]) {
  /* Of the clamping, bit 255 is cleared by never being read. */
  copy_bytes(work->scalar, secret, 32);
  work->scalar[0] &= 248;
  work->scalar[31] |= 64;
  work->bits_left = 255;
  sensorseal_field_decode(work->x1, point);
  sensorseal_field_decode(work->x3, point);
  set(work->x2, 1);
  set(work->z2, 0);
  set(work->z3, 1);
}

sensorseal_progress sensorseal_x25519_step(sensorseal_x25519 *work, uint8_t result[32]) {
  if (work->bits_left) {
    do {
      const unsigned bit = bit_of(work->scalar, --work->bits_left);
      swap_points_if(work, bit);
      climb(work);
      swap_points_if(work, bit);
    } while (work->bits_left % BITS_PER_STEP);
    return SENSORSEAL_BUSY;
  }
  sensorseal_field_invert(work->a, work->z2);
  multiply(work->x2, work->x2, work->a);
  const unsigned any = sensorseal_field_encode(result, work->x2);
  sensorseal_wipe(work, sizeof *work);
  /* A product of zeros covers the last one, which lies on the stack. */
  multiply(work->x2, work->x2, work->x2);
  return any ? SENSORSEAL_DONE : SENSORSEAL_REFUSED;
}
