/* The inverse cipher. Only ECB and CBC decryption link it, and with it the inverse S-box. */
#include "sensorseal_rounds.h"

void sensorseal_decrypt_block(const sensorseal_aes *aes, sensorseal_block *block) {
  const uint8_t *inverse = inverse_sbox(aes->sbox);
  sensorseal_decrypt_rounds(aes->round_keys.bytes, block->bytes, aes->rounds, inverse);
}
