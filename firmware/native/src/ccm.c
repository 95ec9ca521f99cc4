/* CCM (SP 800-38C; RFC 3610), in one pass over the message. */
#include "sensorseal_internal.h"

/* One message in progress. */
typedef struct {
  sensorseal_block mac;
  sensorseal_block stream;
  const sensorseal_aes *aes;
  const sensorseal_ccm *ccm;
  uint_fast8_t used; /* bytes filled in the MAC's block, modulo 16; setting it to 0 pads with zeros */
} ccm_state;

/* Adds the low byte to the CBC-MAC. A full block is encrypted only when more follows. */
static void absorb(ccm_state *state, uint_fast8_t byte) {
  const uint_fast8_t used = state->used;
  state->used = (used + 1) % 16;
  if (used == 0) sensorseal_encrypt_block(state->aes, &state->mac);
  state->mac.bytes[used] ^= (uint8_t)byte;
}

static void absorb_pair(ccm_state *state, uint_fast16_t pair) {
  absorb(state, (uint_fast8_t)(pair >> 8));
  absorb(state, (uint_fast8_t)pair);
}

/* Lays out the nonce and a number, as B0 and the counter blocks have them (A.2.1, A.3). Returns what did not fit. */
static size_t format(size_t number, const sensorseal_ccm *ccm, sensorseal_block *block) {
  uint_fast8_t i = 15;
  do {
    block->bytes[i] = (uint8_t)number;
    number >>= 8;
  } while (--i != ccm->nonce_length);
  block->bytes[0] = (uint8_t)(14 - i);
  do block->bytes[i] = ccm->nonce[i - 1];
  while (--i);
  return number;
}

static void make_stream(ccm_state *state, size_t counter) {
  format(counter, state->ccm, &state->stream);
  sensorseal_encrypt_block(state->aes, &state->stream);
}

/* The associated data follows its length (A.2.2). */
static void absorb_aad(ccm_state *state, const uint8_t *aad, size_t length) {
  if (length >= 0xff00) {
    absorb_pair(state, ~1u); /* 0xfffe, which on Thumb would need a literal */
    absorb_pair(state, (uint_fast16_t)((uint32_t)length >> 16));
  }
  absorb_pair(state, length);
  for (size_t i = 0; i < length; i++) absorb(state, aad[i]);
}

/* Writes the tag when sealing. Either way, returns non-zero if the one in place is wrong, with no early exit. */
static uint_fast8_t settle_tag(ccm_state *state, uint8_t *tag, uint_fast8_t opening) {
  uint_fast8_t difference = 0;
  sensorseal_encrypt_block(state->aes, &state->mac);
  make_stream(state, 0);
  for (uint_fast8_t i = (uint_fast8_t)state->ccm->tag_length; i--;) {
    const uint8_t expected = state->mac.bytes[i] ^ state->stream.bytes[i];
    if (!opening) tag[i] = expected;
    difference |= tag[i] ^ expected;
  }
  return difference;
}

static sensorseal_status transform(const sensorseal_aes *aes, const sensorseal_ccm *ccm, uint8_t *data, size_t length,
                                   uint_fast8_t opening) {
  ccm_state state;
  state.aes = aes;
  state.ccm = ccm;
  const size_t tag_length = ccm->tag_length;
  if (ccm->nonce_length - 7 > 6) return SENSORSEAL_BAD_NONCE;
  if (tag_length - 4 > 12 || tag_length % 2) return SENSORSEAL_BAD_TAG_LENGTH;
  if (opening) {
    if (length < tag_length) return SENSORSEAL_FORGED;
    length -= tag_length;
  }
#if SIZE_MAX > UINT32_MAX
  if (ccm->aad_length > UINT32_MAX) return SENSORSEAL_BAD_LENGTH;
#endif
  if (format(length, ccm, &state.mac)) return SENSORSEAL_BAD_LENGTH;

  state.mac.bytes[0] += (uint8_t)(4 * tag_length - 8);
  state.used = 0;
  if (ccm->aad_length) {
    state.mac.bytes[0] += 0x40;
    absorb_aad(&state, ccm->aad, ccm->aad_length);
    state.used = 0;
  }

  for (size_t i = 0; i < length; i++) {
    if (state.used == 0) make_stream(&state, i / 16 + 1);
    const uint8_t before = data[i];
    data[i] ^= state.stream.bytes[state.used];
    absorb(&state, opening ? data[i] : before);
  }

  if (!settle_tag(&state, data + length, opening)) return SENSORSEAL_OK;
  sensorseal_wipe(data, length);
  return SENSORSEAL_FORGED;
}

sensorseal_status sensorseal_ccm_seal(const sensorseal_aes *aes, const sensorseal_ccm *ccm, uint8_t *data,
                                      size_t length) {
  return transform(aes, ccm, data, length, 0);
}

sensorseal_status sensorseal_ccm_open(const sensorseal_aes *aes, const sensorseal_ccm *ccm, uint8_t *data,
                                      size_t sealed_length) {
  return transform(aes, ccm, data, sealed_length, 1);
}
