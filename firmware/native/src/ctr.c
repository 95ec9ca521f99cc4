/* CTR (SP 800-38A, 6.5). */
#include "sensorseal_internal.h"

void sensorseal_ctr(const sensorseal_aes *aes, uint8_t counter[16], uint8_t *data, size_t length) {
  sensorseal_block stream;
  for (uint_fast8_t used = 0; length; length--, used = (used + 1) & 15) {
    if (!used) {
      /* Copies the counter and increments it in one pass. */
      unsigned carry = 1;
      for (uint_fast8_t i = 16; i--; carry >>= 8) {
        carry += stream.bytes[i] = counter[i];
        counter[i] = (uint8_t)carry;
      }
      sensorseal_encrypt_block(aes, &stream);
    }
    *data++ ^= stream.bytes[used];
  }
}
