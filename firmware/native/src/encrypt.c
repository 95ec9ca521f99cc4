/* The cipher (FIPS 197, 5.1) for any CPU. encrypt_thumb.S and encrypt_avr.S replace it on theirs. */
#include "sensorseal_internal.h"

#ifdef SENSORSEAL_ROUNDS_C

void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) {
  const uint8_t *round_key = aes->round_keys.bytes;
  uint8_t *state = block->bytes;
  uint8_t before[16];
  xor_block(state, round_key);
  for (uint_fast8_t left = aes->rounds; left; left--) {
    copy_block(before, state);
    /* SubBytes and ShiftRows: byte i comes from byte 5i mod 16. */
    for (uint_fast8_t i = 0; i < 16; i++) state[i] = look_up(aes->sbox, before[5 * i & 15]);
    if (left > 1) {
      for (uint_fast8_t i = 0; i < 16; i += 4) mix_column(state + i);
    }
    xor_block(state, round_key += 16);
  }
}

#endif
