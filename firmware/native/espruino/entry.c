/* What Espruino calls through E.nativeCall; firmware/backends/thumb.ts is the other side.
 *
 * Interpreted code is dear, so JavaScript only joins the arguments into one flat string, the job, and this file takes
 * them apart from the end. A defragmentation may leave a job at any address, so it is only read a byte at a time.
 *
 *   data, key, key length, nonce, aad, aad length (2 bytes, big-endian), nonce length, tag length + (1 to open)
 */
#include "sensorseal.h"

enum { MAX_JOB_BYTES = 0xffff, SEALER_JOB_BYTES = 69, MAX_ADVERT_BYTES = 15 };

/* The result replaces the data, its tag spilling over the key, and the rest of the job is wiped. A negative `request`
 * means a sealer's job, of which ~request bytes are sealed and the rest is kept; any other is the job's size.
 * Returns the result's length, or a negated status. */
__attribute__((section(".text.entry"))) int32_t sensorseal_entry(uint8_t *job, int32_t request) {
  sensorseal_ccm ccm;
  sensorseal_aes aes;
  const int32_t size = request < 0 ? SEALER_JOB_BYTES : request;
  if (size < 4 || request > MAX_JOB_BYTES || request < ~MAX_ADVERT_BYTES) return -SENSORSEAL_BAD_LENGTH;

  const uint8_t *trailer = job + size - 4;
  const uint_fast8_t opening = trailer[3] & 1;
  ccm.tag_length = trailer[3] - opening;
  ccm.nonce_length = trailer[2];
  ccm.aad_length = trailer[0] * 256u + trailer[1];
  int32_t length = size - 5 - (int32_t)(ccm.aad_length + ccm.nonce_length);
  if (length < 0) return -SENSORSEAL_BAD_LENGTH;
  ccm.aad = trailer - ccm.aad_length;
  ccm.nonce = ccm.aad - ccm.nonce_length;
  const uint_fast8_t key_length = ccm.nonce[-1];
  length -= (int32_t)key_length;
  if (length < 0 || sensorseal_aes_init(&aes, job + length, key_length)) return -SENSORSEAL_BAD_KEY;

  sensorseal_status status;
  if (request < 0) length = ~request;
  if (opening) {
    status = sensorseal_ccm_open(&aes, &ccm, job, (size_t)length);
    length -= (int32_t)ccm.tag_length;
  } else {
    status = sensorseal_ccm_seal(&aes, &ccm, job, (size_t)length);
    length += (int32_t)ccm.tag_length;
  }
  if (status) length = 0;
  if (request > 0) sensorseal_wipe(job + length, (size_t)(request - length));
  sensorseal_wipe(&aes, sizeof aes);
  return length - (int32_t)status;
}
