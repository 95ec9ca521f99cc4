/* What the curve entries share; firmware/backends/curve25519.ts is the other side. A job is word-aligned, which on
 * ARMv6-M is enough for its 64-bit numbers too. */
#include "sensorseal_curve25519.h"

typedef struct {
  uint8_t bytes[120];
  union {
    sensorseal_x25519 exchange;
    sensorseal_ed25519 verifier;
  } work;
} curve_job;

typedef char job_size_is_what_javascript_makes[sizeof(curve_job) == 768 ? 1 : -1];

/* A request of 0 or more feeds the verifier that many of the job's bytes. */
enum { START_EXCHANGE = -1, STEP_EXCHANGE = -2, START_VERIFIER = -3, STEP_VERIFIER = -4 };

/* It starts from the secret and the point, and ends with the result in the secret's place. */
static inline sensorseal_progress exchange(curve_job *job, int32_t request) {
  if (request == START_EXCHANGE) sensorseal_x25519_start(&job->work.exchange, job->bytes, job->bytes + 32);
  return sensorseal_x25519_step(&job->work.exchange, job->bytes);
}

/* It starts from the public key and the signature. */
static inline sensorseal_progress verify(curve_job *job, int32_t request) {
  if (request == STEP_VERIFIER) return sensorseal_ed25519_step(&job->work.verifier);
  if (request == START_VERIFIER) sensorseal_ed25519_start(&job->work.verifier, job->bytes, job->bytes + 32);
  else if ((uint32_t)request > sizeof job->bytes) return SENSORSEAL_REFUSED;
  else sensorseal_ed25519_feed(&job->work.verifier, job->bytes, (size_t)request);
  return SENSORSEAL_BUSY;
}
