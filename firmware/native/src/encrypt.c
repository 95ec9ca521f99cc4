/* The cipher for any CPU. encrypt_thumb.S and encrypt_avr.S replace it on theirs. */
#include "sensorseal_rounds.h"

#ifdef SENSORSEAL_ROUNDS_C

void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block) {
  sensorseal_encrypt_rounds(aes->round_keys.bytes, block->bytes, aes->rounds, aes->sbox);
}

#endif
