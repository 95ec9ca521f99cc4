/* AES for small CPUs. Freestanding C99: no heap, no libc, no branch on a secret. Every mode works in place. */
#ifndef SENSORSEAL_H
#define SENSORSEAL_H

#include <stddef.h>
#include <stdint.h>

#include "sensorseal_config.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifdef __GNUC__
#define SENSORSEAL_CHECKED __attribute__((warn_unused_result))
#else
#define SENSORSEAL_CHECKED
#endif

/* A file built with another key limit would get the cipher's size wrong. This turns that into a link error. */
#if SENSORSEAL_MAX_KEY_BYTES == 16
#define sensorseal_aes_init sensorseal_aes_init_max16
#elif SENSORSEAL_MAX_KEY_BYTES == 24
#define sensorseal_aes_init sensorseal_aes_init_max24
#endif

/* One of the values below. A call that refuses its arguments has changed nothing. */
typedef uint_fast8_t sensorseal_status;
enum {
  SENSORSEAL_OK,
  SENSORSEAL_BAD_KEY,
  SENSORSEAL_BAD_NONCE,
  SENSORSEAL_BAD_TAG_LENGTH,
  SENSORSEAL_BAD_LENGTH,
  SENSORSEAL_FORGED,
  SENSORSEAL_COUNTER_LOST,
  SENSORSEAL_COUNTER_SPENT,
  SENSORSEAL_NO_KEY,
  SENSORSEAL_SELF_TEST
};

/* Sixteen bytes, aligned so that a 32-bit CPU can take a column at a time. */
typedef union {
  uint8_t bytes[16];
  uint32_t columns[4];
} sensorseal_block;

/* An expanded key. It holds no per-message state. The assembly rounds depend on this layout. */
typedef struct {
  const uint8_t *sbox;
  uint8_t rounds;
  union {
    uint8_t bytes[4 * SENSORSEAL_MAX_KEY_BYTES + 112];
    uint32_t columns[SENSORSEAL_MAX_KEY_BYTES + 28];
  } round_keys;
} sensorseal_aes;

/* All that CCM needs besides the key and the message. */
typedef struct {
  const uint8_t *nonce; /* never the same twice under one key */
  size_t nonce_length;  /* 7 to 13 */
  const uint8_t *aad;   /* authenticated but not encrypted; may be NULL if its length is 0 */
  size_t aad_length;
  size_t tag_length; /* 4, 6, ... 16 */
} sensorseal_ccm;

/* Expands a key of 16, 24 or 32 bytes.
 *   sensorseal_aes aes; if (sensorseal_aes_init(&aes, key, 16)) halt(); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_aes_init(sensorseal_aes *aes, const uint8_t *key, size_t key_length);

/* Encrypts `length` bytes and appends the tag, for which `data` must have room (SP 800-38C).
 *   sensorseal_ccm ccm = {nonce, 13, NULL, 0, 8}; status = sensorseal_ccm_seal(&aes, &ccm, data, 6); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_ccm_seal(const sensorseal_aes *aes, const sensorseal_ccm *ccm,
                                                         uint8_t *data, size_t length);

/* Checks and decrypts `sealed_length` bytes, tag included. A forged message is overwritten with zeros.
 *   if (sensorseal_ccm_open(&aes, &ccm, data, 14) == SENSORSEAL_OK) use(data, 6); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_ccm_open(const sensorseal_aes *aes, const sensorseal_ccm *ccm,
                                                         uint8_t *data, size_t sealed_length);

/* The modes of SP 800-38A do not authenticate. They are here to talk to what already uses them. */

/* Any length. The 128-bit big-endian `counter` moves past each block begun, so only the last piece may be partial.
 *   sensorseal_ctr(&aes, counter, data, 5); */
void sensorseal_ctr(const sensorseal_aes *aes, uint8_t counter[16], uint8_t *data, size_t length);

/* Whole blocks only. `iv` is left unchanged.
 *   status = sensorseal_cbc_encrypt(&aes, iv, data, 32); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_cbc_encrypt(const sensorseal_aes *aes, const uint8_t iv[16],
                                                            uint8_t *data, size_t length);
SENSORSEAL_CHECKED sensorseal_status sensorseal_cbc_decrypt(const sensorseal_aes *aes, const uint8_t iv[16],
                                                            uint8_t *data, size_t length);

/* Whole blocks only.
 *   status = sensorseal_ecb_encrypt(&aes, data, 16); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_ecb_encrypt(const sensorseal_aes *aes, uint8_t *data, size_t length);
SENSORSEAL_CHECKED sensorseal_status sensorseal_ecb_decrypt(const sensorseal_aes *aes, uint8_t *data, size_t length);

/* The bare cipher of FIPS 197.
 *   sensorseal_block block = {{0}}; sensorseal_encrypt_block(&aes, &block); */
void sensorseal_encrypt_block(const sensorseal_aes *aes, sensorseal_block *block);
void sensorseal_decrypt_block(const sensorseal_aes *aes, sensorseal_block *block);

/* Zeroes a secret in a way that the compiler may not drop.
 *   sensorseal_wipe(&aes, sizeof aes); */
void sensorseal_wipe(void *secret, size_t length);

#ifdef __cplusplus
}
#endif

#endif
