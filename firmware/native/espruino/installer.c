/* CMAC and CCM for the key installer, which is typed at a slow console; firmware/backends/installer-aes.ts is the other
 * side. A job may lie at any address. */
/* Built with: src/ccm.c src/key_schedule.c src/sbox_generate.c src/wipe.c src/key_schedule_thumb.S src/encrypt_thumb.S */
#include "sensorseal.h"

enum { BLOCK = 16, NONCE = 13 };
enum { MAC, SEAL, OPEN };

/* After its data come 16 spare bytes. A MAC takes no notice of the nonce. */
typedef struct {
  uint8_t operation;
  uint8_t key[BLOCK];
  uint8_t nonce[NONCE];
  uint8_t data[];
} installer_job;

/* Multiplies by x in GF(2^128), with no branch on the secret. */
static void double_block(uint8_t *block) {
  uint32_t carry = 0x87u * (block[0] >> 7);
  for (int at = BLOCK; at--; carry >>= 8) block[at] = (uint8_t)(carry ^= (uint32_t)block[at] << 1);
}

/* SP 800-38B, for one byte or more. The tag replaces the data. */
static void cmac(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  sensorseal_block blocks[2], *const mac = blocks, *const subkey = blocks + 1;
  sensorseal_wipe(blocks, sizeof blocks);
  sensorseal_encrypt_block(aes, subkey);
  double_block(subkey->bytes);
  for (size_t at = 0; at < length; at++) {
    if (at && at % BLOCK == 0) sensorseal_encrypt_block(aes, mac);
    mac->bytes[at % BLOCK] ^= data[at];
    data[at] = 0;
  }
  if (length % BLOCK) {
    mac->bytes[length % BLOCK] ^= 0x80;
    double_block(subkey->bytes);
  }
  for (int at = 0; at < BLOCK; at++) mac->bytes[at] ^= subkey->bytes[at];
  sensorseal_encrypt_block(aes, mac);
  for (int at = 0; at < BLOCK; at++) data[at] = mac->bytes[at];
  sensorseal_wipe(blocks, sizeof blocks);
}

/* Leaves the result in place of the data, and wipes the key. Returns the result's length, or 0 for a bad tag. */
__attribute__((section(".text.entry"))) size_t sensorseal_entry(installer_job *job, size_t length) {
  const sensorseal_ccm ccm = {job->nonce, NONCE, job->nonce, 0, BLOCK};
  sensorseal_aes aes;
  if (sensorseal_aes_init(&aes, job->key, BLOCK)) return 0;
  if (job->operation == MAC) {
    cmac(&aes, job->data, length);
    length = BLOCK;
  } else if (job->operation == SEAL) {
    length = sensorseal_ccm_seal(&aes, &ccm, job->data, length) ? 0 : length + BLOCK;
  } else {
    length = sensorseal_ccm_open(&aes, &ccm, job->data, length) ? 0 : length - BLOCK;
  }
  sensorseal_wipe(job->key, BLOCK);
  sensorseal_wipe(&aes, sizeof aes);
  return length;
}
