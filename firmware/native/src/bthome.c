/* Encrypted BTHome v2: an info byte, the ciphertext, the counter and a 4-byte tag. */
#include "sensorseal_sensor.h"

enum { ENCRYPTED_V2 = 0x41, TAG_BYTES = 4, AES_128_ROUNDS = 10 };

sensorseal_status sensorseal_bthome_seal(const sensorseal_aes *aes, const uint8_t address[6], uint32_t counter,
                                         const uint8_t *objects, size_t length, uint8_t *service_data) {
  if (aes->rounds != AES_128_ROUNDS) return SENSORSEAL_BAD_KEY;
  if (length < 2 || length > SENSORSEAL_MAX_BTHOME_OBJECT_BYTES) return SENSORSEAL_BAD_LENGTH;

  uint8_t nonce[13];
  for (uint8_t i = 0; i < 6; i++) nonce[i] = address[i];
  nonce[6] = 0xd2;
  nonce[7] = 0xfc;
  nonce[8] = ENCRYPTED_V2;
  for (uint8_t i = 9; i < 13; i++, counter >>= 8) nonce[i] = (uint8_t)counter;

  /* Backwards, so that the objects may already be at the start of the output. */
  uint8_t *body = service_data + 1;
  for (size_t i = length; i--;) body[i] = objects[i];
  service_data[0] = ENCRYPTED_V2;
  const sensorseal_ccm ccm = {nonce, sizeof nonce, NULL, 0, TAG_BYTES};
  const sensorseal_status status = sensorseal_ccm_seal(aes, &ccm, body, length);

  /* The counter goes between the ciphertext and the tag. */
  uint8_t *tail = body + length;
  for (uint8_t i = 0; i < 4; i++) {
    tail[4 + i] = tail[i];
    tail[i] = nonce[9 + i];
  }
  return status;
}
