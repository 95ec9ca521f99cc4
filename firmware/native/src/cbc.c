/* CBC (SP 800-38A, 6.2). */
#include "sensorseal_internal.h"

sensorseal_status sensorseal_cbc_encrypt(const sensorseal_aes *aes, const uint8_t iv[16], uint8_t *data,
                                         size_t length) {
  if (length % 16) return SENSORSEAL_BAD_LENGTH;
  sensorseal_block chain;
  copy_block(chain.bytes, iv);
  for (; length; length -= 16, data += 16) {
    xor_block(chain.bytes, data);
    sensorseal_encrypt_block(aes, &chain);
    copy_block(data, chain.bytes);
  }
  return SENSORSEAL_OK;
}

sensorseal_status sensorseal_cbc_decrypt(const sensorseal_aes *aes, const uint8_t iv[16], uint8_t *data,
                                         size_t length) {
  if (length % 16) return SENSORSEAL_BAD_LENGTH;
  /* Last block first, so that the ciphertext before each one is still there. */
  while (length) {
    sensorseal_block block;
    length -= 16;
    copy_block(block.bytes, data + length);
    sensorseal_decrypt_block(aes, &block);
    xor_block(block.bytes, length ? data + length - 16 : iv);
    copy_block(data + length, block.bytes);
  }
  return SENSORSEAL_OK;
}
