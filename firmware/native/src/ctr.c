/* CTR (SP 800-38A, 6.5). */
#include "sensorseal_internal.h"

void sensorseal_ctr(const sensorseal_aes *aes, uint8_t counter[16], uint8_t *data, size_t length) {
  sensorseal_block stream;
  for (uint_fast8_t used = 0; length; length--, used = (used + 1) & 15) {
    if (!used) {
      take_counter(stream.bytes, counter);
      sensorseal_encrypt_block(aes, &stream);
    }
    *data++ ^= stream.bytes[used];
  }
}
