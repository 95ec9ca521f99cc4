/* SHA-512 (FIPS 180-4), for messages under 512 MB. */
#ifndef SENSORSEAL_SHA512_H
#define SENSORSEAL_SHA512_H

#include "../sensorseal_curve25519.h"

void sensorseal_sha512_start(sensorseal_sha512 *hash);
void sensorseal_sha512_feed(sensorseal_sha512 *hash, const uint8_t *bytes, size_t length);
void sensorseal_sha512_finish(sensorseal_sha512 *hash);

/* Byte `index` of the digest, once finished. */
static inline uint8_t sensorseal_sha512_byte(const sensorseal_sha512 *hash, unsigned index) {
  return (uint8_t)(hash->state[index / 8] >> (56 - 8 * (index % 8)));
}

#endif
