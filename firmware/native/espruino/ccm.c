/* What Espruino calls through E.nativeCall; firmware/backends/thumb.ts is the other side.
 *
 * Interpreted code is dear, so JavaScript only joins the arguments into one flat string, the job, and this file takes
 * them apart from the end. A defragmentation may leave a job at any address, so it is only read a byte at a time.
 *
 *   data, nonce, aad, aad length (2 bytes, big-endian), data length (low byte), key, key length, tag length + opening
 *
 * The nonce's length is worked out here, since reading one in JavaScript costs as much as an empty call.
 */
/* Built with: src/ccm.c src/key_schedule.c src/sbox_generate.c src/wipe.c src/key_schedule_thumb.S src/encrypt_thumb.S */
#include "sensorseal.h"

enum { MAX_JOB_BYTES = 0xffff };

/* The result replaces the data, its tag spilling over what follows, and the rest is wiped.
 * Returns the result's length, or a negated status. */
__attribute__((section(".text.entry"))) int32_t sensorseal_entry(uint8_t *job, int32_t size) {
  sensorseal_ccm ccm;
  sensorseal_aes aes;
  if (size < 4 || size > MAX_JOB_BYTES) return -SENSORSEAL_BAD_LENGTH;

  const uint_fast8_t opening = job[size - 1] & 1;
  const uint_fast8_t key_length = job[size - 2];
  ccm.tag_length = job[size - 1] - opening;
  int32_t length = size - 5 - (int32_t)key_length;
  if (length < 0) return -SENSORSEAL_BAD_KEY;
  const uint8_t *lengths = job + length;
  ccm.aad_length = lengths[0] * 256u + lengths[1];
  length -= (int32_t)ccm.aad_length;
  ccm.nonce_length = (uint8_t)(length - lengths[2]);
  length -= (int32_t)ccm.nonce_length;
  if (length < 0) return -SENSORSEAL_BAD_LENGTH;
  ccm.nonce = job + length;
  ccm.aad = ccm.nonce + ccm.nonce_length;
  if (sensorseal_aes_init(&aes, lengths + 3, key_length)) return -SENSORSEAL_BAD_KEY;

  sensorseal_status status;
  if (opening) {
    status = sensorseal_ccm_open(&aes, &ccm, job, (size_t)length);
    length -= (int32_t)ccm.tag_length;
  } else {
    status = sensorseal_ccm_seal(&aes, &ccm, job, (size_t)length);
    length += (int32_t)ccm.tag_length;
  }
  if (status) length = 0;
  sensorseal_wipe(job + length, (size_t)(size - length));
  sensorseal_wipe(&aes, sizeof aes);
  return length - (int32_t)status;
}
