/* A whole encrypted BTHome advert in one call; firmware/backends/thumb-advert.ts is the other side, and
 * src/transport/bthome/advert.ts the reference.
 *
 * The objects come as JSON, such as [[2,202,9],[1,100]]: Espruino writes that in one step, and it keeps both their
 * bounds and their types. Whatever else the text holds is declined, and JavaScript then finds the cause.
 */
/* Built with: src/key_schedule.c src/sbox_generate.c src/wipe.c src/key_schedule_thumb.S src/encrypt_thumb.S
 * -DSENSORSEAL_MAX_KEY_BYTES=16 */
#include "sensorseal_internal.h"

enum { COUNTER_BYTES = 4, TAG_BYTES = 4, MAX_OBJECT_BYTES = 15, NONCE_START_BYTES = 9 };

/* As in src/transport/counter.ts. */
enum { LEASE = 1024 };

/* CCM's first byte in B0 and in a counter block, for that tag and a 13-byte nonce (SP 800-38C, A.2.1 and A.3). */
enum { MAC_FLAGS = 0x09, COUNTER_FLAGS = 0x01 };

typedef struct {
  uint8_t advert[31]; /* the radio may read it again, so it only ever holds a sealed advert */
  uint8_t text[76];   /* 15 bytes as JSON take at most 75 */
  uint8_t end;        /* always 0 */
  uint32_t counter;   /* the next one */
  uint32_t left;      /* of its lease */
  uint8_t key[16];
  uint8_t nonce_start[NONCE_START_BYTES]; /* the address, the UUID and the info byte */
  uint8_t name_length;
  uint8_t name[]; /* the whole element */
} advert_job;

/* Sorts by id as it reads, and keeps the order of equal ids. Gives the count of bytes, or 0 to decline. */
static unsigned join_objects(const uint8_t *text, uint8_t objects[16]) {
  uint8_t ids[16]; /* for each byte, the id of its object */
  unsigned length = 0;
  if (*text++ != '[') return 0;
  do {
    const unsigned start = length;
    unsigned id = 0;
    if (*text++ != '[') return 0;
    do {
      const uint8_t *const first = text;
      unsigned value = 0;
      for (unsigned digit; (digit = *text - (unsigned)'0') < 10; text++) {
        value = value * 10 + digit;
        if (value >> 8) return 0;
      }
      if (text == first || length == MAX_OBJECT_BYTES) return 0;
      if (length == start) id = value;
      unsigned at = length++;
      for (; at && ids[at - 1] > id; at--) {
        ids[at] = ids[at - 1];
        objects[at] = objects[at - 1];
      }
      ids[at] = (uint8_t)id;
      objects[at] = (uint8_t)value;
    } while (*text++ == ',');
    if (text[-1] != ']') return 0;
  } while (*text++ == ',');
  return text[-1] == ']' ? length : 0;
}

__attribute__((noinline)) static uint8_t *append(uint8_t *to, const uint8_t *from, unsigned length) {
  for (unsigned i = 0; i < length; i++) to[i] = from[i];
  return to + length;
}

typedef struct {
  sensorseal_block nonce; /* from its second byte on, as every block of CCM has it */
  sensorseal_block objects;
  sensorseal_block mac;
  sensorseal_block stream;
  sensorseal_aes aes;
} secrets;

/* Adds the encryption of the nonce, between these flags and this number, to a block. */
__attribute__((noinline)) static void add_stream(secrets *work, sensorseal_block *to, unsigned flags, unsigned number) {
  append(work->stream.bytes, work->nonce.bytes, 16);
  work->stream.bytes[0] = (uint8_t)flags;
  work->stream.bytes[15] = (uint8_t)number;
  sensorseal_encrypt_block(&work->aes, &work->stream);
  xor_block(to->bytes, work->stream.bytes);
}

/* CCM for a message of one block, padded with zeros. The tag is left in `mac`. */
static void seal(secrets *work, unsigned length) {
  append(work->mac.bytes, work->objects.bytes, 16);
  add_stream(work, &work->mac, MAC_FLAGS, length);
  sensorseal_encrypt_block(&work->aes, &work->mac);
  add_stream(work, &work->mac, COUNTER_FLAGS, 0);
  add_stream(work, &work->objects, COUNTER_FLAGS, 1);
}

/* Gives the advert's length, or 0 with the last advert and the counter left as they were: the objects do not fit, or
 * the lease is used up. Either way the text is wiped. `lease` is the first counter of a new one, or else 0. */
static unsigned build_advert(advert_job *job, uint32_t lease) {
  secrets work;
  uint8_t *next = job->advert;
  if (lease) {
    job->counter = lease;
    job->left = LEASE;
  }
  sensorseal_wipe(&work, offsetof(secrets, mac));
  const unsigned length = join_objects(job->text, work.objects.bytes);
  const int fits = length >= 2 && length + job->name_length <= MAX_OBJECT_BYTES;
  /* A counter of 0 has wrapped. */
  if (fits && job->left && job->counter && !sensorseal_aes_init(&work.aes, job->key, 16)) {
    uint8_t *const counter_bytes = append(work.nonce.bytes + 1, job->nonce_start, NONCE_START_BYTES);
    append(counter_bytes, (const uint8_t *)&job->counter, COUNTER_BYTES); /* both are little-endian */
    job->counter++;
    job->left--;
    seal(&work, length);

    *next++ = 2; /* the flags: general discovery, LE only */
    *next++ = 1;
    *next++ = 6;
    *next++ = (uint8_t)(length + 4 + COUNTER_BYTES + TAG_BYTES);
    *next++ = 0x16; /* service data */
    next = append(next, job->nonce_start + 6, 3);
    next = append(next, work.objects.bytes, length);
    next = append(next, counter_bytes, COUNTER_BYTES);
    next = append(next, work.mac.bytes, TAG_BYTES);
    next = append(next, job->name, job->name_length);
  }
  sensorseal_wipe(job->text, sizeof job->text);
  sensorseal_wipe(&work, sizeof work);
  return (unsigned)(next - job->advert);
}

#ifdef __thumb__
/* The job follows the S-box in the code's own string, so the two move together and no address need be passed. */
__attribute__((section(".text.entry"))) unsigned sensorseal_entry(uint32_t lease) {
  uintptr_t job = (uintptr_t)sensorseal_sbox() + 256;
  __asm__("" : "+r"(job)); /* or the compiler would take it for the end of the S-box, past which nothing lies */
  return build_advert((advert_job *)job, lease);
}
#endif
