/* ECB, CBC, CTR and CCM for `sensorseal/aes`; firmware/backends/modes/kernel.ts is the other side.
 *
 * This is no blob as it stands. The bundler links one for each script, and leaves out each `operation_` function that
 * the script does not name. A defragmentation may leave data at any address.
 */
/* Linked with: src/ccm.c src/ctr.c src/sbox_generate.c src/wipe.c src/key_schedule_thumb.S src/encrypt_thumb.S
 * src/decrypt_thumb.S */
#include "sensorseal_rounds.h"

#define OPERATION __attribute__((noipa)) static

/* As in firmware/backends/modes/operations.ts. */
enum { EXPAND_KEY, ECB_ENCRYPT, ECB_DECRYPT, CBC_ENCRYPT, CBC_DECRYPT, CTR, CCM, CCM_OPENING, MOVE, OWN_SBOX = 512 };

/* A cipher's words are those of src/aes/round.ts: two states, then the round keys. */
enum { FIRST_KEY_AT = 32, SHORTEST_SCHEDULE = 176, LONGEST_SCHEDULE = 240 };

/* In bytes of stack. */
enum { DEEPEST_OPERATION = 400 };

/* JavaScript writes this before a call, since a call takes only four arguments. */
static struct {
  sensorseal_block start; /* the IV or counter, which moves on with the message, or the nonce */
  uint8_t nonce_length;
  uint8_t tag_length;
  uint8_t aad_length[3];
} chain;

OPERATION void operation_ecb_encrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  for (sensorseal_block block; length; length -= 16, data += 16) {
    copy_block(block.bytes, data);
    sensorseal_encrypt_block(aes, &block);
    copy_block(data, block.bytes);
  }
}

OPERATION void operation_cbc_encrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  for (; length; length -= 16, data += 16) {
    xor_block(chain.start.bytes, data);
    sensorseal_encrypt_block(aes, &chain.start);
    copy_block(data, chain.start.bytes);
  }
}

static inline void xor_columns(sensorseal_block *into, const sensorseal_block *from) {
  into->columns[0] ^= from->columns[0];
  into->columns[1] ^= from->columns[1];
  into->columns[2] ^= from->columns[2];
  into->columns[3] ^= from->columns[3];
}

/* CBC, or else ECB. Inverting the S-box takes half a block's time, and so keeps no RAM. The last block goes first, so
 * that the ciphertext before each one is still there. */
OPERATION void decrypt(const sensorseal_aes *aes, uint8_t *data, size_t length, unsigned chained) {
  uint8_t inverse[256];
  sensorseal_block last, spare;
  if (!length) return;
  for (unsigned value = 256; value--;) inverse[aes->sbox[value]] = (uint8_t)value;
  uint8_t *block = data + length - 16;
  copy_block(last.bytes, block);
  for (; length; length -= 16, block -= 16) {
    const uint8_t *const before = block == data ? chain.start.bytes : block - 16;
    if ((uintptr_t)block % 4) {
      copy_block(spare.bytes, block);
      sensorseal_decrypt_rounds(aes->round_keys.bytes, spare.bytes, aes->rounds, inverse);
      copy_block(block, spare.bytes);
      if (chained) xor_block(block, before);
    } else {
      sensorseal_decrypt_rounds(aes->round_keys.bytes, block, aes->rounds, inverse);
      if (chained) xor_columns((sensorseal_block *)block, (const sensorseal_block *)before);
    }
  }
  copy_block(chain.start.bytes, last.bytes);
}

OPERATION void operation_ecb_decrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  decrypt(aes, data, length, 0);
}

OPERATION void operation_cbc_decrypt(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  decrypt(aes, data, length, 1);
}

OPERATION void operation_ctr(const sensorseal_aes *aes, uint8_t *data, size_t length) {
  sensorseal_ctr(aes, chain.start.bytes, data, length);
}

/* `length` bytes of message and tag, or room for the tag, are followed by the associated data. */
OPERATION sensorseal_status operation_ccm(const sensorseal_aes *aes, uint8_t *data, size_t length, unsigned opening) {
  const size_t aad_length = chain.aad_length[0] | (size_t)chain.aad_length[1] << 8 | (size_t)chain.aad_length[2] << 16;
  const sensorseal_ccm ccm = {chain.start.bytes, chain.nonce_length, data + length, aad_length, chain.tag_length};
  return opening ? sensorseal_ccm_open(aes, &ccm, data, length)
                 : sensorseal_ccm_seal(aes, &ccm, data, length - ccm.tag_length);
}

/* Leaves zeros where the bytes were. */
OPERATION sensorseal_status operation_move(uint8_t *from, uint8_t *to, size_t length) {
  if (!to) return SENSORSEAL_BAD_LENGTH;
  while (length--) {
    to[length] = from[length];
    from[length] = 0;
  }
  return SENSORSEAL_OK;
}

/* The rounds leave their states on the stack, and one of those would give away a round key after `wipe`. */
__attribute__((noinline)) static void wipe_stack(void) {
  uint32_t below[DEEPEST_OPERATION / 4];
  for (unsigned i = DEEPEST_OPERATION / 4; i--;) ((volatile uint32_t *)below)[i] = 0;
}

/* Runs an operation in place. `request` is the operation plus the words' length in bytes, plus OWN_SBOX if an S-box
 * follows them. SENSORSEAL_BAD_KEY means a wiped cipher, or none. Any call generates the shared S-box. */
__attribute__((section(".text.entry"))) sensorseal_status sensorseal_entry(unsigned request, uint8_t *words,
                                                                           uint8_t *data, size_t length) {
  const uint8_t *const shared = sensorseal_sbox();
  const unsigned operation = request & 15;
  const unsigned key_bytes = (request & 0x1f0) - FIRST_KEY_AT;
  if (request == MOVE) return operation_move(words, data, length);
  if (!words || key_bytes - SHORTEST_SCHEDULE > LONGEST_SCHEDULE - SHORTEST_SCHEDULE) return SENSORSEAL_BAD_KEY;
  if (operation - ECB_ENCRYPT <= CBC_DECRYPT - ECB_ENCRYPT && length % 16) return SENSORSEAL_BAD_LENGTH;

  /* The kernel works on the words themselves, so no key is copied to the stack. Its header takes the place of the
   * second state. A defragmentation may have left them off a word boundary, and then they move down for the call. */
  uint8_t *const keys = words + FIRST_KEY_AT;
  uint8_t *const aligned = (uint8_t *)((uintptr_t)keys & ~(uintptr_t)3);
  sensorseal_aes *const aes = (sensorseal_aes *)(aligned - offsetof(sensorseal_aes, round_keys));
  unsigned moved = 0, bits = 0;
  for (; aligned != keys && moved < key_bytes; moved++) aligned[moved] = keys[moved];
  aes->sbox = request & OWN_SBOX ? keys + key_bytes : shared;
  aes->rounds = (uint8_t)(key_bytes / 16 - 1);
  /* No key expands to nine words of zeros: the S-box and the round constant would fill one. */
  for (unsigned i = 9; i--;) bits |= aes->round_keys.columns[i];

  sensorseal_status status = SENSORSEAL_OK;
  if (operation == EXPAND_KEY) sensorseal_extend_key(aligned, length, aes->sbox);
  else if (!bits) status = SENSORSEAL_BAD_KEY;
  else if (operation == ECB_ENCRYPT) operation_ecb_encrypt(aes, data, length);
  else if (operation == ECB_DECRYPT) operation_ecb_decrypt(aes, data, length);
  else if (operation == CBC_ENCRYPT) operation_cbc_encrypt(aes, data, length);
  else if (operation == CBC_DECRYPT) operation_cbc_decrypt(aes, data, length);
  else if (operation == CTR) operation_ctr(aes, data, length);
  else status = operation_ccm(aes, data, length, operation == CCM_OPENING);

  wipe_stack();
  while (moved--) keys[moved] = aligned[moved];
  return status;
}
