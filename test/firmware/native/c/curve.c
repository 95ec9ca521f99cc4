/* Reads "x" or "v", the 32-byte key, a 32- or 64-byte second value and, for "v", a length and a message.
 * Writes each outcome as a byte, and for "x" the result. "f" takes two whole field elements, for their arithmetic. */
#include <stdio.h>
#include <stdlib.h>

#include "curve25519/field.h"

static void *take(size_t length) {
  void *bytes = malloc(length + !length);
  if (fread(bytes, 1, length, stdin) != length) exit(2);
  return bytes;
}

static void arithmetic(void) {
  void (*const operations[])(field, const field, const field) = {add, subtract, multiply};
  uint16_t *a = take(32), *b = take(32);
  for (unsigned i = 0; i < 3; i++) {
    field result;
    uint8_t bytes[32];
    operations[i](result, a, b);
    sensorseal_field_encode(bytes, result);
    fwrite(bytes, 1, 32, stdout);
  }
}

static void exchange(void) {
  sensorseal_x25519 work;
  sensorseal_progress progress;
  uint8_t *secret = take(32), *point = take(32), result[32];
  sensorseal_x25519_start(&work, secret, point);
  while ((progress = sensorseal_x25519_step(&work, result)) == SENSORSEAL_BUSY) continue;
  putchar(progress == SENSORSEAL_DONE);
  fwrite(result, 1, 32, stdout);
}

static void verify(void) {
  sensorseal_ed25519 work;
  sensorseal_progress progress;
  uint8_t *key = take(32), *signature = take(64);
  const uint32_t length = *(uint32_t *)take(4);
  uint8_t *message = take(length);
  sensorseal_ed25519_start(&work, key, signature);
  sensorseal_ed25519_feed(&work, message, length / 3);
  sensorseal_ed25519_feed(&work, message + length / 3, length - length / 3);
  while ((progress = sensorseal_ed25519_step(&work)) == SENSORSEAL_BUSY) continue;
  putchar(progress == SENSORSEAL_DONE);
}

int main(void) {
  for (int kind; (kind = getchar()) != EOF;) (kind == 'f' ? arithmetic : kind == 'x' ? exchange : verify)();
  return 0;
}
