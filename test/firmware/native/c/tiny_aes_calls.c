/* Makes one call of aes.h from a block of bytes, in the same way on every CPU and with either library. */
#include "aes.h"

enum { INIT, INIT_IV, SET_IV, ECB_ENCRYPT, ECB_DECRYPT, CBC_ENCRYPT, CBC_DECRYPT, CTR_XCRYPT, WRITE_IV, WRITE_KEYS, MOVE };

typedef struct {
  uint8_t operation, length, offset;
  uint8_t data[245];
  struct AES_ctx after;
} call;

static uint32_t room[sizeof(struct AES_ctx) / 4 + 1];
static uint8_t context_offset;

static struct AES_ctx *context(void) { return (struct AES_ctx *)((uint8_t *)room + context_offset); }

static void copy(void *to, const void *from, size_t length) {
  while (length--) ((uint8_t *)to)[length] = ((const uint8_t *)from)[length];
}

void perform(call *it) {
  struct AES_ctx *ctx = context();
  uint8_t *data = it->data + it->offset;
  if (it->operation == INIT) AES_init_ctx(ctx, data);
  if (it->operation == INIT_IV) AES_init_ctx_iv(ctx, data, data + AES_KEYLEN);
  if (it->operation == SET_IV) AES_ctx_set_iv(ctx, data);
  if (it->operation == ECB_ENCRYPT) AES_ECB_encrypt(ctx, data);
  if (it->operation == ECB_DECRYPT) AES_ECB_decrypt(ctx, data);
  if (it->operation == CBC_ENCRYPT) AES_CBC_encrypt_buffer(ctx, data, it->length);
  if (it->operation == CBC_DECRYPT) AES_CBC_decrypt_buffer(ctx, data, it->length);
  if (it->operation == CTR_XCRYPT) AES_CTR_xcrypt_buffer(ctx, data, it->length);
  if (it->operation == WRITE_IV) copy(ctx->Iv, data, AES_BLOCKLEN);
  if (it->operation == WRITE_KEYS) copy(ctx->RoundKey, data, AES_keyExpSize);
  copy(&it->after, ctx, sizeof *ctx);
  if (it->operation == MOVE) {
    context_offset = it->offset;
    copy(context(), &it->after, sizeof *ctx);
  }
}

#if __STDC_HOSTED__

#include <stdio.h>

int main(void) {
  call it;
  while (fread(&it, sizeof it, 1, stdin)) {
    perform(&it);
    fwrite(&it, sizeof it, 1, stdout);
  }
  return 0;
}

#endif
