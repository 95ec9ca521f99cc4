#include "sha512.h"

enum { BLOCK_BYTES = 128, ROUNDS = 80 };

/* The fractions of the square roots of the first 8 primes (5.3.5), and of the cube roots of the first 80 (4.2.3). */
static const uint64_t INITIAL[8] = {
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
};
static const uint64_t CONSTANTS[ROUNDS] = {
    0x428a2f98d728ae22, 0x7137449123ef65cd, 0xb5c0fbcfec4d3b2f, 0xe9b5dba58189dbbc, 0x3956c25bf348b538,
    0x59f111f1b605d019, 0x923f82a4af194f9b, 0xab1c5ed5da6d8118, 0xd807aa98a3030242, 0x12835b0145706fbe,
    0x243185be4ee4b28c, 0x550c7dc3d5ffb4e2, 0x72be5d74f27b896f, 0x80deb1fe3b1696b1, 0x9bdc06a725c71235,
    0xc19bf174cf692694, 0xe49b69c19ef14ad2, 0xefbe4786384f25e3, 0x0fc19dc68b8cd5b5, 0x240ca1cc77ac9c65,
    0x2de92c6f592b0275, 0x4a7484aa6ea6e483, 0x5cb0a9dcbd41fbd4, 0x76f988da831153b5, 0x983e5152ee66dfab,
    0xa831c66d2db43210, 0xb00327c898fb213f, 0xbf597fc7beef0ee4, 0xc6e00bf33da88fc2, 0xd5a79147930aa725,
    0x06ca6351e003826f, 0x142929670a0e6e70, 0x27b70a8546d22ffc, 0x2e1b21385c26c926, 0x4d2c6dfc5ac42aed,
    0x53380d139d95b3df, 0x650a73548baf63de, 0x766a0abb3c77b2a8, 0x81c2c92e47edaee6, 0x92722c851482353b,
    0xa2bfe8a14cf10364, 0xa81a664bbc423001, 0xc24b8b70d0f89791, 0xc76c51a30654be30, 0xd192e819d6ef5218,
    0xd69906245565a910, 0xf40e35855771202a, 0x106aa07032bbd1b8, 0x19a4c116b8d2d0c8, 0x1e376c085141ab53,
    0x2748774cdf8eeb99, 0x34b0bcb5e19b48a8, 0x391c0cb3c5c95a63, 0x4ed8aa4ae3418acb, 0x5b9cca4f7763e373,
    0x682e6ff3d6b2b8a3, 0x748f82ee5defb2fc, 0x78a5636f43172f60, 0x84c87814a1f0ab72, 0x8cc702081a6439ec,
    0x90befffa23631e28, 0xa4506cebde82bde9, 0xbef9a3f7b2c67915, 0xc67178f2e372532b, 0xca273eceea26619c,
    0xd186b8c721c0c207, 0xeada7dd6cde0eb1e, 0xf57d4f7fee6ed178, 0x06f067aa72176fba, 0x0a637dc5a2c898a6,
    0x113f9804bef90dae, 0x1b710b35131c471b, 0x28db77f523047d84, 0x32caab7b40c72493, 0x3c9ebe0a15c9bebc,
    0x431d67c49c100d4c, 0x4cc5d4becb3e42b6, 0x597f299cfc657e2a, 0x5fcb6fab3ad6faec, 0x6c44198c4a475817,
};

/* The four sigmas of 4.1.3, as three distances each. The small ones shift by their last, and the big ones rotate. */
enum { SMALL_SIGMA_0, SMALL_SIGMA_1, BIG_SIGMA_0, BIG_SIGMA_1 };
static const uint8_t DISTANCES[4][3] = {{1, 8, 7}, {19, 61, 6}, {28, 34, 39}, {14, 18, 41}};

static uint64_t sigma(const uint64_t *word, unsigned which) {
  uint64_t result = 0;
  for (unsigned i = 0; i < 3; i++) {
    const unsigned distance = DISTANCES[which][i];
    result ^= *word >> distance;
    if (i < 2 || which >= BIG_SIGMA_0) result ^= *word << (64 - distance);
  }
  return result;
}

/* Moves each word one place towards the start. */
static void shift_down(uint64_t *words, unsigned count, uint64_t last) {
  for (; --count; words++) words[0] = words[1];
  words[0] = last;
}

/* 6.4.2. The block is a window that slides along the message schedule, and h to a slide likewise. */
static void compress(sensorseal_sha512 *hash) {
  enum { H, G, F, E, D, C, B, A };
  uint64_t v[8], *const w = hash->block;
  for (unsigned i = 0; i < 8; i++) v[A - i] = hash->state[i];
  for (unsigned round = 0; round < ROUNDS; round++) {
    const uint64_t choice = v[G] ^ (v[E] & (v[F] ^ v[G]));
    const uint64_t t1 = v[H] + choice + CONSTANTS[round] + w[0] + sigma(v + E, BIG_SIGMA_1);
    const uint64_t majority = (v[A] & v[B]) | (v[C] & (v[A] | v[B]));
    v[D] += t1;
    shift_down(v, 8, t1 + majority + sigma(v + A, BIG_SIGMA_0));
    shift_down(w, 16, w[0] + w[9] + sigma(w + 1, SMALL_SIGMA_0) + sigma(w + 14, SMALL_SIGMA_1));
  }
  for (unsigned i = 0; i < 8; i++) hash->state[i] += v[A - i];
}

static void take(sensorseal_sha512 *hash, uint8_t byte) {
  uint64_t *const word = hash->block + hash->length % BLOCK_BYTES / 8;
  *word = *word << 8 | byte;
  if (++hash->length % BLOCK_BYTES == 0) compress(hash);
}

void sensorseal_sha512_start(sensorseal_sha512 *hash) {
  sensorseal_wipe(hash, sizeof *hash);
  for (unsigned i = 0; i < 8; i++) hash->state[i] = INITIAL[i];
}

void sensorseal_sha512_feed(sensorseal_sha512 *hash, const uint8_t *bytes, size_t length) {
  while (length--) take(hash, *bytes++);
}

/* 5.1.2. The length has 16 bytes, of which all but the last 4 are zeros. */
void sensorseal_sha512_finish(sensorseal_sha512 *hash) {
  const uint32_t bits = hash->length * 8;
  take(hash, 0x80);
  for (unsigned zeros = 0; zeros < 12 || hash->length % BLOCK_BYTES != BLOCK_BYTES - 4; zeros++) take(hash, 0);
  for (unsigned shift = 32; shift;) take(hash, (uint8_t)(bits >> (shift -= 8)));
}
