/* Example 1 of SP 800-38C, appendix C. */
#include "sensorseal_internal.h"
#include "sensorseal_sensor.h"

static const uint8_t expected[8] IN_FLASH = {0x71, 0x62, 0x01, 0x5b, 0x4d, 0xac, 0x25, 0x5d};

static void count_from(uint8_t first, uint8_t *bytes, uint8_t length) {
  while (length--) *bytes++ = first++;
}

sensorseal_status sensorseal_self_test(sensorseal_aes *scratch) {
  uint8_t key[16], nonce[7], aad[8], data[8];
  count_from(0x40, key, sizeof key);
  count_from(0x10, nonce, sizeof nonce);
  count_from(0x00, aad, sizeof aad);
  count_from(0x20, data, sizeof data);
  const sensorseal_ccm ccm = {nonce, sizeof nonce, aad, sizeof aad, 4};
  uint8_t wrong = sensorseal_aes_init(scratch, key, sizeof key) || sensorseal_ccm_seal(scratch, &ccm, data, 4);
  for (uint8_t i = 0; i < sizeof expected; i++) wrong |= data[i] ^ read_flash(expected + i);
  return wrong ? SENSORSEAL_SELF_TEST : SENSORSEAL_OK;
}
