/* The interface of tiny-AES-c, over sensorseal's kernel. None of these modes authenticates: new programs should use
 * sensorseal_ccm_seal. Set the options here or with -D, and give aes.c the same values as its callers. */
#ifndef SENSORSEAL_TINY_AES_H
#define SENSORSEAL_TINY_AES_H

#include <stddef.h>
#include <stdint.h>

/* The key's size. Defining AES192 or AES256 as 1 overrides this, and the larger wins. */
#ifndef AES128
#define AES128 1
#endif

/* A mode that is defined as 0 is left out. */
#ifndef ECB
#define ECB 1
#endif
#ifndef CBC
#define CBC 1
#endif
#ifndef CTR
#define CTR 1
#endif

#define AES_BLOCKLEN 16

#if defined(AES256) && AES256 == 1
#define AES_KEYLEN 32
#define AES_keyExpSize 240
#elif defined(AES192) && AES192 == 1
#define AES_KEYLEN 24
#define AES_keyExpSize 208
#else
#define AES_KEYLEN 16
#define AES_keyExpSize 176
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Plain bytes, which may be copied, stored or put at any address. On Cortex-M a word boundary is faster. */
struct AES_ctx {
  uint8_t RoundKey[AES_keyExpSize]; /* the schedule of FIPS 197, 5.2 */
#if CBC == 1 || CTR == 1
  uint8_t Iv[AES_BLOCKLEN]; /* where the next call carries on from */
#endif
};

/* Expands a key of AES_KEYLEN bytes, and leaves the IV as it is. */
void AES_init_ctx(struct AES_ctx *ctx, const uint8_t *key);

#if CBC == 1 || CTR == 1
/* Never start two messages from the same IV under one key. */
void AES_init_ctx_iv(struct AES_ctx *ctx, const uint8_t *key, const uint8_t *iv);
void AES_ctx_set_iv(struct AES_ctx *ctx, const uint8_t *iv);
#endif

#if ECB == 1
/* One block, in place. */
void AES_ECB_encrypt(const struct AES_ctx *ctx, uint8_t *buf);
void AES_ECB_decrypt(const struct AES_ctx *ctx, uint8_t *buf);
#endif

#if CBC == 1
/* In place. The IV becomes the last block of ciphertext, so a message may come in pieces.
 * `length` is rounded up to whole blocks, for which `buf` must have room. */
void AES_CBC_encrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length);
void AES_CBC_decrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length);
#endif

#if CTR == 1
/* Encrypts or decrypts any length, in place. The IV is a 128-bit big-endian counter that moves past each block begun,
 * so the rest of a partial block's key stream is dropped. */
void AES_CTR_xcrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length);
#endif

#ifdef __cplusplus
}
#endif

#endif
