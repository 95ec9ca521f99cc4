/* ECB (SP 800-38A, 6.1). */
#include "sensorseal_internal.h"

typedef void block_function(const sensorseal_aes *, sensorseal_block *);

static sensorseal_status each_block(const sensorseal_aes *aes, uint8_t *data, size_t length, block_function *apply) {
  if (length % 16) return SENSORSEAL_BAD_LENGTH;
  for (; length; length -= 16, data += 16) {
    sensorseal_block block;
    copy_block(block.bytes, data);
    apply(aes, &block);
    copy_block(data, block.bytes);
  }
  return SENSORSEAL_OK;
}

sensorseal_status sensorseal_ecb_encrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  return each_block(aes, data, length, sensorseal_encrypt_block);
}

sensorseal_status sensorseal_ecb_decrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  return each_block(aes, data, length, sensorseal_decrypt_block);
}
