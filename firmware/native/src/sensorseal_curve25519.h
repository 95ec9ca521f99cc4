/* X25519 (RFC 7748) and Ed25519 verification (RFC 8032), tuned for size. Freestanding C99, with no heap.
 *
 * Each runs in steps, in a struct of the caller's, so that it needs little stack and a watchdog can be fed in between.
 * The structs hold no pointers, so they may be moved between steps. */
#ifndef SENSORSEAL_CURVE25519_H
#define SENSORSEAL_CURVE25519_H

#include "sensorseal.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What a step gives. After any but the first, the struct must be started again. */
typedef enum { SENSORSEAL_BUSY, SENSORSEAL_DONE, SENSORSEAL_REFUSED } sensorseal_progress;

/* A number modulo 2^255 - 19, in little-endian limbs. Any value below 2^256 may stand for its remainder. */
typedef uint16_t sensorseal_field[16];

typedef struct {
  sensorseal_field x2, z2, x3, z3, a, b, c, d, x1;
  uint8_t scalar[32];
  unsigned bits_left;
} sensorseal_x25519;

/* The cycles of these two do not depend on the secret. */
void sensorseal_x25519_start(sensorseal_x25519 *work, const uint8_t secret[32], const uint8_t point[32]);

/* The last step writes the result and wipes the struct. It refuses a point of small order, whose result is zero. */
SENSORSEAL_CHECKED sensorseal_progress sensorseal_x25519_step(sensorseal_x25519 *work, uint8_t result[32]);

typedef struct {
  uint32_t length;
  uint64_t state[8], block[16];
} sensorseal_sha512;

/* Extended coordinates: the point is (x / z, y / z), and t is x y / z. */
typedef struct {
  sensorseal_field x, y, z, t;
} sensorseal_point;

typedef struct {
  unsigned bits_left;
  uint8_t public_key[32], signature[64], challenge[32];
  union {
    sensorseal_sha512 hash;
    struct {
      sensorseal_point sum, base, negated_key;
    } points;
  } stage;
  sensorseal_field scratch[4];
} sensorseal_ed25519;

/* Start, feed the message in any pieces (under 512 MB in all), and then step. SENSORSEAL_DONE means that it is signed.
 * All of this is public, so none of it takes constant time. */
void sensorseal_ed25519_start(sensorseal_ed25519 *work, const uint8_t public_key[32], const uint8_t signature[64]);
void sensorseal_ed25519_feed(sensorseal_ed25519 *work, const uint8_t *message, size_t length);
SENSORSEAL_CHECKED sensorseal_progress sensorseal_ed25519_step(sensorseal_ed25519 *work);

#ifdef __cplusplus
}
#endif

#endif
