/* tiny-AES-c's functions over the kernel's rounds. It compiles as C or C++.
 *
 * On AVR and Cortex-M, link the files of ../src too, for their assembly. Elsewhere this file is all that is needed.
 * It is outside ../src so that a program which does not ask for it never sees a header called aes.h.
 */
#include "aes.h"

#ifdef ARDUINO
#include <sensorseal.h> /* makes Arduino's builder add that library, and put its src on the include path */
#endif

#include "../src/sensorseal.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifdef SENSORSEAL_ROUNDS_C
/* Constant S-boxes, which any thread may use, under names that do not clash if the kernel is linked as well. */
#undef SENSORSEAL_FLASH_TABLES
#define SENSORSEAL_FLASH_TABLES 1
#define sensorseal_flash_sbox sensorseal_tiny_aes_sbox
#define sensorseal_flash_inverse_sbox sensorseal_tiny_aes_inverse_sbox
#include "../src/sbox_flash.c"
#if ECB == 1 || CBC == 1
#include "../src/sbox_flash_inverse.c"
#endif
#endif

#include "../src/sensorseal_rounds.h"

enum { ROUNDS = AES_KEYLEN / 4 + 6 };

typedef void rounds_function(const uint8_t *schedule, uint8_t *state, uint_fast8_t rounds, const uint8_t *table);

static void copy(uint8_t *to, const uint8_t *from, uint_fast8_t length) {
  do *to++ = *from++;
  while (--length);
}

static void expand(uint8_t *schedule, const uint8_t *key) {
  copy(schedule, key, AES_KEYLEN);
  sensorseal_extend_key(schedule, AES_KEYLEN, sensorseal_sbox());
}

#ifdef SENSORSEAL_ROUNDS_THUMB

/* The assembly reads whole words, so a context that is off a word boundary goes through the stack. These two are never
 * inlined, so that other contexts do not pay for the room. */

__attribute__((noinline)) static void expand_unaligned(uint8_t *schedule, const uint8_t *key) {
  uint32_t aligned[AES_keyExpSize / 4];
  expand((uint8_t *)aligned, key);
  copy(schedule, (uint8_t *)aligned, sizeof aligned);
  sensorseal_wipe(aligned, sizeof aligned);
}

__attribute__((noinline)) static void apply_unaligned(const uint8_t *schedule, uint8_t *state, rounds_function *rounds,
                                                      const uint8_t *table) {
  uint32_t aligned[AES_keyExpSize / 4];
  copy((uint8_t *)aligned, schedule, sizeof aligned);
  rounds((uint8_t *)aligned, state, ROUNDS, table);
  sensorseal_wipe(aligned, sizeof aligned);
}

void AES_init_ctx(struct AES_ctx *ctx, const uint8_t *key) {
  if ((uintptr_t)ctx % 4) expand_unaligned(ctx->RoundKey, key);
  else expand(ctx->RoundKey, key);
}

static inline void apply(const struct AES_ctx *ctx, uint8_t *bytes, rounds_function *rounds, const uint8_t *table) {
  sensorseal_block block;
  copy(block.bytes, bytes, AES_BLOCKLEN);
  if ((uintptr_t)ctx % 4) apply_unaligned(ctx->RoundKey, block.bytes, rounds, table);
  else rounds(ctx->RoundKey, block.bytes, ROUNDS, table);
  copy(bytes, block.bytes, AES_BLOCKLEN);
}

#else

void AES_init_ctx(struct AES_ctx *ctx, const uint8_t *key) { expand(ctx->RoundKey, key); }

static inline void apply(const struct AES_ctx *ctx, uint8_t *bytes, rounds_function *rounds, const uint8_t *table) {
  rounds(ctx->RoundKey, bytes, ROUNDS, table);
}

#endif

/* The tables are asked for at each block, because a stored context may be used with no call of AES_init_ctx. */

static inline void encrypt_one(const struct AES_ctx *ctx, uint8_t *bytes) {
  apply(ctx, bytes, sensorseal_encrypt_rounds, sensorseal_sbox());
}

#if ECB == 1 || CBC == 1
static void decrypt_one(const struct AES_ctx *ctx, uint8_t *bytes) {
  apply(ctx, bytes, sensorseal_decrypt_rounds, inverse_sbox(sensorseal_sbox()));
}
#endif

#if CBC == 1 || CTR == 1

void AES_ctx_set_iv(struct AES_ctx *ctx, const uint8_t *iv) { copy(ctx->Iv, iv, AES_BLOCKLEN); }

void AES_init_ctx_iv(struct AES_ctx *ctx, const uint8_t *key, const uint8_t *iv) {
  AES_init_ctx(ctx, key);
  AES_ctx_set_iv(ctx, iv);
}

#endif

#if ECB == 1

void AES_ECB_encrypt(const struct AES_ctx *ctx, uint8_t *buf) { encrypt_one(ctx, buf); }

void AES_ECB_decrypt(const struct AES_ctx *ctx, uint8_t *buf) { decrypt_one(ctx, buf); }

#endif

#if CBC == 1

/* SP 800-38A, 6.2. */
void AES_CBC_encrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length) {
  for (size_t done = 0; done < length; done += AES_BLOCKLEN, buf += AES_BLOCKLEN) {
    xor_block(buf, ctx->Iv);
    encrypt_one(ctx, buf);
    AES_ctx_set_iv(ctx, buf);
  }
}

void AES_CBC_decrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length) {
  for (size_t done = 0; done < length; done += AES_BLOCKLEN, buf += AES_BLOCKLEN) {
    uint8_t previous[AES_BLOCKLEN];
    copy(previous, ctx->Iv, AES_BLOCKLEN);
    AES_ctx_set_iv(ctx, buf);
    decrypt_one(ctx, buf);
    xor_block(buf, previous);
  }
}

#endif

#if CTR == 1

/* SP 800-38A, 6.5. */
void AES_CTR_xcrypt_buffer(struct AES_ctx *ctx, uint8_t *buf, size_t length) {
  uint8_t stream[AES_BLOCKLEN];
  for (size_t done = 0; done < length; done++) {
    if (done % AES_BLOCKLEN == 0) {
      take_counter(stream, ctx->Iv);
      encrypt_one(ctx, stream);
    }
    buf[done] ^= stream[done % AES_BLOCKLEN];
  }
}

#endif

#ifdef __cplusplus
}
#endif
