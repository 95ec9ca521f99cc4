#include "sensorseal.h"

void sensorseal_wipe(void *secret, size_t length) {
  volatile uint8_t *bytes = secret;
  while (length--) bytes[length] = 0;
}
