/* Ed25519 verification alone, for a board that takes updates. */
/* Built with: src/curve25519/ed25519.c src/curve25519/sha512.c src/curve25519/field.c src/wipe.c -lgcc */
#include "curve_job.h"

__attribute__((section(".text.entry"))) int32_t sensorseal_entry(curve_job *job, int32_t request) {
  return verify(job, request);
}
