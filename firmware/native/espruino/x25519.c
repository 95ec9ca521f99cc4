/* X25519 alone, for the installer that takes a board's keys. */
/* Built with: src/curve25519/x25519.c src/curve25519/field.c src/wipe.c */
#include "curve_job.h"

__attribute__((section(".text.entry"))) int32_t sensorseal_entry(curve_job *job, int32_t request) {
  return exchange(job, request);
}
