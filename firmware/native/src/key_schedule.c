/* KeyExpansion (FIPS 197, 5.2). */
#include "sensorseal_internal.h"

#ifdef SENSORSEAL_ROUNDS_THUMB

/* In key_schedule_thumb.S. */
void sensorseal_extend_key(uint8_t *schedule, uint_fast8_t length, const uint8_t *sbox);

#else

/* Fills in the schedule after its first `length` bytes, which are the key. */
static void sensorseal_extend_key(uint8_t *schedule, uint_fast8_t length, const uint8_t *sbox) {
  uint8_t *next = schedule + length;
  uint8_t round_constant = 1;
  uint_fast8_t position = 0; /* the byte's number, modulo the key's length */
  for (uint_fast8_t left = 3 * length + 112; left; left--) {
    uint8_t byte = next[-4];
    if (position < 4) {
      byte = look_up(sbox, position == 3 ? next[-7] : next[-3]); /* RotWord, SubWord */
      if (position == 0) {
        byte ^= round_constant;
        round_constant = xtime(round_constant);
      }
    } else if (length == 32 && position / 4 == 4) {
      byte = look_up(sbox, byte);
    }
    *next++ = *schedule++ ^ byte;
    if (++position == length) position = 0;
  }
}

#endif

sensorseal_status sensorseal_aes_init(sensorseal_aes *aes, const uint8_t *key, size_t key_length) {
  if (key_length % 8 || key_length - 16 > SENSORSEAL_MAX_KEY_BYTES - 16) return SENSORSEAL_BAD_KEY;
  const uint_fast8_t length = SENSORSEAL_MAX_KEY_BYTES == 16 ? 16 : (uint_fast8_t)key_length;
  aes->rounds = (uint8_t)(length / 4 + 6);
  for (uint_fast8_t i = length; i--;) aes->round_keys.bytes[i] = key[i];
  aes->sbox = sensorseal_sbox();
  sensorseal_extend_key(aes->round_keys.bytes, length, aes->sbox);
  return SENSORSEAL_OK;
}
