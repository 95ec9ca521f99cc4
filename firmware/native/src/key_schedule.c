/* Checks a key and expands it. */
#include "sensorseal_rounds.h"

/* On AVR, the C is the smaller. */
#if defined(SENSORSEAL_ROUNDS_AVR) && !SENSORSEAL_FAST
#define sensorseal_extend_key extend_key_in_c
#endif

sensorseal_status sensorseal_aes_init(sensorseal_aes *aes, const uint8_t *key, size_t key_length) {
  if (key_length % 8 || key_length - 16 > SENSORSEAL_MAX_KEY_BYTES - 16) return SENSORSEAL_BAD_KEY;
  const uint_fast8_t length = SENSORSEAL_MAX_KEY_BYTES == 16 ? 16 : (uint_fast8_t)key_length;
  aes->rounds = (uint8_t)(length / 4 + 6);
#if defined(SENSORSEAL_ROUNDS_AVR) && SENSORSEAL_FAST
  /* AVR cannot add an index to an address as it loads, so walking pointers takes half the cycles. */
  uint8_t *to = aes->round_keys.bytes;
  for (uint_fast8_t left = length; left; left--) *to++ = *key++;
#else
  for (uint_fast8_t i = length; i--;) aes->round_keys.bytes[i] = key[i];
#endif
  aes->sbox = sensorseal_sbox();
  sensorseal_extend_key(aes->round_keys.bytes, length, aes->sbox);
  return SENSORSEAL_OK;
}
