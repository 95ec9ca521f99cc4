/* Verification as in RFC 8032, 5.1.7, by the equation with no cofactor: [S]B - [k]A must encode as R. */
#include "field.h"
#include "sha512.h"

enum { SCALAR_BITS = 253, BITS_PER_STEP = 16, HASHING = SCALAR_BITS + 1 };

/* -121665 / 121666, and 2^((p - 1) / 4), whose square is -1. */
static const field CURVE_D = {
    0x78a3, 0x1359, 0x4dca, 0x75eb, 0xd8ab, 0x4141, 0x0a4d, 0x0070,
    0xe898, 0x7779, 0x4079, 0x8cc7, 0xfe73, 0x2b6f, 0x6cee, 0x5203,
};
static const field ROOT_OF_MINUS_ONE = {
    0xa0b0, 0x4a0e, 0x1b27, 0xc4ee, 0xe478, 0xad2f, 0x1806, 0x2f43,
    0xd7a7, 0x3dfb, 0x0099, 0x2b4d, 0xdf0b, 0x4fc1, 0x2480, 0x2b83,
};

/* The group's order L, and the encoding of the base point B. */
static const uint8_t ORDER[32] = {
    0xed, 0xd3, 0xf5, 0x5c, 0x1a, 0x63, 0x12, 0x58, 0xd6, 0x9c, 0xf7, 0xa2, 0xde, 0xf9, 0xde, 0x14,
    0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x00, 0x10,
};
static const uint8_t BASE[32] = {
    0x58, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66,
    0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66, 0x66,
};

/* Below, at or above zero, as the first little-endian number is to the second. */
static int compare(const uint8_t first[32], const uint8_t second[32]) {
  int difference = 0;
  for (unsigned i = 32; i-- && !difference;) difference = first[i] - second[i];
  return difference;
}

/* The digest modulo L, by long division: a bit at a time, from the top. */
static void reduce(uint8_t remainder[32], const sensorseal_sha512 *hash) {
  sensorseal_wipe(remainder, 32);
  for (unsigned bit = 512; bit--;) {
    unsigned carry = sensorseal_sha512_byte(hash, bit / 8) >> (bit % 8) & 1u;
    for (unsigned i = 0; i < 32; i++, carry >>= 8) remainder[i] = (uint8_t)(carry += 2u * remainder[i]);
    if (compare(remainder, ORDER) < 0) continue;
    carry = 1;
    for (unsigned i = 0; i < 32; i++, carry >>= 8) remainder[i] = (uint8_t)(carry += 255u + remainder[i] - ORDER[i]);
  }
}

/* 5.1.4. The formula is complete, so it also doubles. */
static void add_point(sensorseal_point *sum, const sensorseal_point *other, field scratch[4]) {
  uint16_t *const a = scratch[0], *const b = scratch[1], *const c = scratch[2], *const d = scratch[3];
  subtract(a, sum->y, sum->x);
  subtract(b, other->y, other->x);
  multiply(a, a, b);
  add(b, sum->y, sum->x);
  add(c, other->y, other->x);
  multiply(b, b, c);
  multiply(c, sum->t, other->t);
  multiply(c, c, CURVE_D);
  add(c, c, c);
  multiply(d, sum->z, other->z);
  add(d, d, d);
  subtract(sum->t, b, a); /* E */
  add(b, b, a);           /* H */
  subtract(a, d, c);      /* F */
  add(d, d, c);           /* G */
  multiply(sum->x, sum->t, a);
  multiply(sum->y, d, b);
  multiply(sum->z, a, d);
  multiply(sum->t, sum->t, b);
}

/* 5.1.3. Gives 0 for bytes that are not the one encoding of a point. */
static int decode_point(sensorseal_point *point, const uint8_t bytes[32], unsigned negate, field scratch[4]) {
  uint16_t *const x = point->x, *const u = scratch[0], *const v = scratch[1], *const check = scratch[2];
  uint8_t *const encoded = (uint8_t *)scratch[3];
  const unsigned sign = bytes[31] >> 7;
  sensorseal_field_decode(point->y, bytes);
  sensorseal_field_encode(encoded, point->y);
  encoded[31] |= (uint8_t)(sign << 7);
  if (compare(encoded, bytes)) return 0;

  set(point->z, 1);
  multiply(u, point->y, point->y);
  multiply(v, u, CURVE_D);
  subtract(u, u, point->z);
  add(v, v, point->z);
  /* u (u v)^((p - 5) / 8) is a root of u / v or of its negative, if either has one. */
  multiply(check, u, v);
  sensorseal_field_root_power(x, check);
  multiply(x, x, u);
  for (unsigned tried = 0;; tried++) {
    multiply(check, x, x);
    multiply(check, check, v);
    subtract(check, check, u);
    if (!sensorseal_field_encode(encoded, check)) break;
    if (tried) return 0;
    multiply(x, x, ROOT_OF_MINUS_ONE);
  }

  if (!sensorseal_field_encode(encoded, x) && sign) return 0;
  if ((x[0] & 1) != (sign ^ negate)) subtract(x, check, x); /* `check` is zero by now */
  multiply(point->t, x, point->y);
  return 1;
}

void sensorseal_ed25519_feed(sensorseal_ed25519 *work, const uint8_t *message, size_t length) {
  sensorseal_sha512_feed(&work->stage.hash, message, length);
}

void sensorseal_ed25519_start(sensorseal_ed25519 *work, const uint8_t public_key[32], const uint8_t signature[64]) {
  work->bits_left = HASHING;
  copy_bytes(work->public_key, public_key, 32);
  copy_bytes(work->signature, signature, 64);
  sensorseal_sha512_start(&work->stage.hash);
  sensorseal_ed25519_feed(work, signature, 32);
  sensorseal_ed25519_feed(work, public_key, 32);
}

static sensorseal_progress prepare(sensorseal_ed25519 *work) {
  sensorseal_point *const sum = &work->stage.points.sum;
  sensorseal_sha512_finish(&work->stage.hash);
  reduce(work->challenge, &work->stage.hash);
  /* The neutral point is (0, 1). */
  sensorseal_wipe(sum, sizeof *sum);
  sum->y[0] = sum->z[0] = 1;
  work->bits_left = SCALAR_BITS;
  return compare(work->signature + 32, ORDER) < 0 &&
                 decode_point(&work->stage.points.negated_key, work->public_key, 1, work->scratch) &&
                 decode_point(&work->stage.points.base, BASE, 0, work->scratch)
             ? SENSORSEAL_BUSY
             : SENSORSEAL_REFUSED;
}

/* Encodes the sum (5.1.2), and compares it with R. */
static sensorseal_progress conclude(sensorseal_ed25519 *work) {
  sensorseal_point *const sum = &work->stage.points.sum;
  uint8_t *const encoded = work->challenge;
  sensorseal_field_invert(sum->t, sum->z);
  multiply(sum->x, sum->x, sum->t);
  multiply(sum->y, sum->y, sum->t);
  sensorseal_field_encode(encoded, sum->x);
  sensorseal_field_encode(encoded, sum->y);
  encoded[31] |= (uint8_t)(sum->x[0] << 7);
  return compare(encoded, work->signature) ? SENSORSEAL_REFUSED : SENSORSEAL_DONE;
}

sensorseal_progress sensorseal_ed25519_step(sensorseal_ed25519 *work) {
  sensorseal_point *const sum = &work->stage.points.sum;
  if (work->bits_left == HASHING) return prepare(work);
  if (!work->bits_left) return conclude(work);
  do {
    const unsigned bit = --work->bits_left;
    add_point(sum, sum, work->scratch);
    if (bit_of(work->signature + 32, bit)) add_point(sum, &work->stage.points.base, work->scratch);
    if (bit_of(work->challenge, bit)) add_point(sum, &work->stage.points.negated_key, work->scratch);
  } while (work->bits_left % BITS_PER_STEP);
  return SENSORSEAL_BUSY;
}
