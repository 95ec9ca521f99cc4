/* Runs one call of the kernel from a block of bytes, in the same way on every CPU.
 *
 *   operation, key length, nonce length, tag length, aad length (3), data length (3), key, nonce, aad, data, room
 */
#include "sensorseal_sensor.h"

enum { HEADER_BYTES = 10 };
enum { ECB_ENCRYPT, ECB_DECRYPT, CBC_ENCRYPT, CBC_DECRYPT, CTR, CCM_SEAL, CCM_OPEN, BTHOME_SEAL };

static size_t length_at(const uint8_t *at) { return (size_t)(at[0] + at[1] * 0x100ul + at[2] * 0x10000ul); }

static sensorseal_status perform(const uint8_t *header, uint8_t *key, uint8_t *nonce, uint8_t *aad, uint8_t *data) {
  static sensorseal_aes aes;
  const sensorseal_ccm ccm = {nonce, header[2], aad, length_at(header + 4), header[3]};
  const size_t length = length_at(header + 7);
  const sensorseal_status status = sensorseal_aes_init(&aes, key, header[1]);
  if (status) return status;
  if (header[0] == ECB_ENCRYPT) return sensorseal_ecb_encrypt(&aes, data, length);
  if (header[0] == ECB_DECRYPT) return sensorseal_ecb_decrypt(&aes, data, length);
  if (header[0] == CBC_ENCRYPT) return sensorseal_cbc_encrypt(&aes, nonce, data, length);
  if (header[0] == CBC_DECRYPT) return sensorseal_cbc_decrypt(&aes, nonce, data, length);
  if (header[0] == CCM_SEAL) return sensorseal_ccm_seal(&aes, &ccm, data, length);
  if (header[0] == CCM_OPEN) return sensorseal_ccm_open(&aes, &ccm, data, length);
  if (header[0] == BTHOME_SEAL) {
    /* The nonce field holds the address and then the counter. */
    uint32_t counter = 0;
    for (uint8_t i = 10; i-- > 6;) counter = counter << 8 | nonce[i];
    return sensorseal_bthome_seal(&aes, nonce, counter, data, length, data);
  }
  /* In two pieces, to show that the counter carries on. */
  const size_t first = length / 32 * 16;
  sensorseal_ctr(&aes, nonce, data, first);
  sensorseal_ctr(&aes, nonce, data + first, length - first);
  return SENSORSEAL_OK;
}

#if !__STDC_HOSTED__

sensorseal_status run_job(uint8_t *job) {
  uint8_t *key = job + HEADER_BYTES, *nonce = key + job[1], *aad = nonce + job[2];
  return perform(job, key, nonce, aad, aad + length_at(job + 4));
}

#else

#include <stdio.h>
#include <stdlib.h>

/* Each field gets an allocation of its exact size, so that the sanitizer sees any access outside it. */
static uint8_t *take(size_t length) {
  uint8_t *bytes = malloc(length);
  if (fread(bytes, 1, length, stdin) != length) abort();
  return bytes;
}

int main(void) {
  uint8_t header[HEADER_BYTES];
  while (fread(header, sizeof header, 1, stdin)) {
    const size_t room = header[0] == CCM_SEAL ? header[3] : header[0] == BTHOME_SEAL ? 9 : 0;
    const size_t length = length_at(header + 7) + room;
    uint8_t *key = take(header[1]), *nonce = take(header[2]), *aad = take(length_at(header + 4)), *data = take(length);
    putchar(perform(header, key, nonce, aad, data));
    fwrite(data, 1, length, stdout);
    free(key), free(nonce), free(aad), free(data);
  }
  return 0;
}

#endif
