/* The cipher on bare round keys, in assembly where the CPU has it and otherwise in C. Not part of the API. */
#ifndef SENSORSEAL_ROUNDS_H
#define SENSORSEAL_ROUNDS_H

#include "sensorseal_internal.h"

#ifdef SENSORSEAL_ROUNDS_C

#define sensorseal_extend_key extend_key_in_c
#define sensorseal_encrypt_rounds encrypt_in_c
#define sensorseal_decrypt_rounds decrypt_in_c

#else

/* On Cortex-M, the round keys and the state must be on word boundaries. */

/* Fills in the schedule after its first `length` bytes, which are the key. */
void sensorseal_extend_key(uint8_t *schedule, uint_fast8_t length, const uint8_t *sbox);
void sensorseal_encrypt_rounds(const uint8_t *schedule, uint8_t *state, uint_fast8_t rounds, const uint8_t *sbox);
void sensorseal_decrypt_rounds(const uint8_t *schedule, uint8_t *state, uint_fast8_t rounds, const uint8_t *inverse);

#endif

/* KeyExpansion (FIPS 197, 5.2). */
static inline void extend_key_in_c(uint8_t *schedule, uint_fast8_t length, const uint8_t *sbox) {
  uint8_t *next = schedule + length;
  uint8_t round_constant = 1;
  uint_fast8_t position = 0; /* the byte's number, modulo the key's length */
  for (uint_fast8_t left = 3 * length + 112; left; left--) {
    uint8_t byte = next[-4];
    if (position < 4) {
      byte = look_up(sbox, position == 3 ? next[-7] : next[-3]); /* RotWord, SubWord */
      if (position == 0) {
        byte ^= round_constant;
        round_constant = xtime(round_constant);
      }
    } else if (length == 32 && position / 4 == 4) {
      byte = look_up(sbox, byte);
    }
    *next++ = *schedule++ ^ byte;
    if (++position == length) position = 0;
  }
}

/* MixColumns on one column (FIPS 197, 5.1.3). */
static inline void mix_column(uint8_t *column) {
  const uint8_t first = column[0];
  const uint8_t sum = column[0] ^ column[1] ^ column[2] ^ column[3];
  for (uint_fast8_t row = 0; row < 3; row++) column[row] ^= sum ^ xtime(column[row] ^ column[row + 1]);
  column[3] ^= sum ^ xtime(column[3] ^ first);
}

/* InvMixColumns is MixColumns after a multiplication by 4x^2 + 5. */
static inline void unmix_column(uint8_t *column) {
  for (uint_fast8_t row = 0; row < 2; row++) {
    const uint8_t term = xtime(xtime(column[row] ^ column[row + 2]));
    column[row] ^= term;
    column[row + 2] ^= term;
  }
  mix_column(column);
}

/* The cipher (FIPS 197, 5.1). */
static inline void encrypt_in_c(const uint8_t *round_key, uint8_t *state, uint_fast8_t rounds, const uint8_t *sbox) {
  uint8_t before[16];
  xor_block(state, round_key);
  for (uint_fast8_t left = rounds; left; left--) {
    copy_block(before, state);
    /* SubBytes and ShiftRows: byte i comes from byte 5i mod 16. */
    for (uint_fast8_t i = 0; i < 16; i++) state[i] = look_up(sbox, before[5 * i & 15]);
    if (left > 1) {
      for (uint_fast8_t i = 0; i < 16; i += 4) mix_column(state + i);
    }
    xor_block(state, round_key += 16);
  }
}

/* The inverse cipher (FIPS 197, 5.3). */
static inline void decrypt_in_c(const uint8_t *round_key, uint8_t *state, uint_fast8_t rounds, const uint8_t *inverse) {
  uint8_t before[16];
  xor_block(state, round_key += 16 * rounds);
  for (uint_fast8_t left = rounds; left; left--) {
    copy_block(before, state);
    /* InvShiftRows and InvSubBytes: byte i goes back to byte 5i mod 16. */
    for (uint_fast8_t i = 0; i < 16; i++) state[5 * i & 15] = look_up(inverse, before[i]);
    xor_block(state, round_key -= 16);
    if (left > 1) {
      for (uint_fast8_t i = 0; i < 16; i += 4) unmix_column(state + i);
    }
  }
}

#endif
