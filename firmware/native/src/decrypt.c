/* The inverse cipher (FIPS 197, 5.3). Only ECB and CBC decryption link it, and with it the inverse S-box. */
#include "sensorseal_internal.h"

static const uint8_t *inverse_sbox(const uint8_t *sbox) {
#if SENSORSEAL_FLASH_TABLES
  (void)sbox;
  return sensorseal_flash_inverse_sbox;
#else
  static uint8_t inverse[256];
  /* Entry 0x7c is the last to become non-zero, so it marks the table as complete. */
  if (!inverse[0x7c]) {
    for (uint8_t value = 255; value; value--) inverse[sbox[value]] = value;
  }
  return inverse;
#endif
}

/* InvMixColumns is MixColumns after a multiplication by 4x^2 + 5. */
static void unmix_column(uint8_t *column) {
  for (uint_fast8_t row = 0; row < 2; row++) {
    const uint8_t term = xtime(xtime(column[row] ^ column[row + 2]));
    column[row] ^= term;
    column[row + 2] ^= term;
  }
  mix_column(column);
}

void sensorseal_decrypt_block(const sensorseal_aes *aes, sensorseal_block *block) {
  const uint8_t *inverse = inverse_sbox(aes->sbox);
  const uint8_t *round_key = aes->round_keys.bytes + 16 * aes->rounds;
  uint8_t *state = block->bytes;
  uint8_t before[16];
  xor_block(state, round_key);
  for (uint_fast8_t left = aes->rounds; left; left--) {
    copy_block(before, state);
    /* InvShiftRows and InvSubBytes: byte i goes back to byte 5i mod 16. */
    for (uint_fast8_t i = 0; i < 16; i++) state[5 * i & 15] = look_up(inverse, before[i]);
    xor_block(state, round_key -= 16);
    if (left > 1) {
      for (uint_fast8_t i = 0; i < 16; i += 4) unmix_column(state + i);
    }
  }
}
