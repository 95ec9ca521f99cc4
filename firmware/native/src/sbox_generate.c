/* Computes the S-box (FIPS 197, 5.1.1). Nothing here is secret. */
#include "sensorseal_internal.h"

#if !SENSORSEAL_FLASH_TABLES

static void generate(uint8_t sbox[256]) {
  /* 3 generates the field. Multiplying one walker by it and dividing the other keeps them each other's inverse. */
  unsigned element = 1, inverse = 1;
  do {
    element ^= element << 1;
    if (element >> 8) element ^= 0x11b;

    inverse ^= inverse << 1;
    inverse ^= inverse << 2;
    inverse = (uint8_t)(inverse ^ inverse << 4);
    if (inverse >> 7) inverse ^= 0x09;

    /* The affine map adds five rotations: shift them into 12 bits, then fold the overflow back. */
    unsigned sum = inverse ^ inverse << 1;
    sum ^= sum << 2 ^ inverse << 4;
    sbox[element] = (uint8_t)(sum ^ sum >> 8 ^ 0x63);
  } while (element != 1);
  sbox[0] = 0x63; /* Last, so that it can mark the table as complete. */
}

/* Filled by inverse_sbox. The initialiser gives it a section that the linker can drop. */
uint8_t sensorseal_ram_inverse_sbox[256] = {0};

const uint8_t *sensorseal_sbox(void) {
  static uint8_t sbox[256] SBOX_ALIGNED;
  if (!sbox[0]) generate(sbox);
  return sbox;
}

#endif
