/* The link's bytes, as docs/link-format.md gives them; firmware/framers/thumb.ts is the other side, and
 * src/transport/link/framer.ts the reference.
 *
 * Between calls this keeps only the S-box and the frame that is coming in, still sealed. Plaintext and keys are only
 * ever in a job. A defragmentation may leave that at any address, so it is read a byte at a time.
 *
 *   to open:  frame, keys
 *   to seal:  payload, keys, payload, keys    The first two only make room for the header and for stuffing.
 *
 * The result replaces the start of the job, and the rest is wiped.
 */
/* Built with: -DSENSORSEAL_MAX_KEY_BYTES=16 src/ccm.c src/key_schedule.c src/sbox_generate.c src/wipe.c
 * src/key_schedule_thumb.S src/encrypt_thumb.S */
#include "sensorseal.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, FLIP = 0x20, XON = 0x11, XOFF = 0x13 };
enum { VERSION_1 = 0x40, KIND_MASK = 0x38 };
enum { HEADER_BYTES = 8, TAG_BYTES = 8, HELLO_BYTES = 9, FCS_BYTES = 2, MAX_MESSAGE_BYTES = 1024 };
enum { MAX_FRAME_BYTES = HEADER_BYTES + MAX_MESSAGE_BYTES + TAG_BYTES + FCS_BYTES };

/* What is asked for. Any other request is the kind of a frame to seal. */
enum { TAKE, OPEN };

/* What `take` finds, other than a frame's length with its check sequence. */
enum { NOTHING, NOISE, OVERSIZE };

/* What `open_frame` gives, other than a payload's length. */
enum { HELLO = -1, MALFORMED = -2, UNKNOWN = -3, FORGED = -4 };

/* The body of a key slot. */
typedef struct {
  uint8_t identity[4];
  uint8_t uplink[16];
  uint8_t downlink[16];
} link_keys;

/* JavaScript copies the start of a piece into the inbox, a byte to each slot. Asking a piece for its length would cost
 * it as much again, so a slot that no byte can fill marks the end. */
enum { INBOX_SLOTS = 64, EMPTY = 0x0101 };

/* At first the inbox is empty and the rest zeros. JavaScript puts it just before the code, and moves the two together. */
typedef struct {
  uint16_t inbox[INBOX_SLOTS];
  uint16_t length; /* stops at one more than fits */
  uint8_t escaped;
  uint8_t unused; /* so that JavaScript can read the header as words */
  uint8_t frame[MAX_FRAME_BYTES];
  uint8_t padding[2]; /* so that the code is word-aligned */
} deframer;

/* FCS-16 of RFC 1662, with its final complement. Bytes that end in their own give GOOD_FCS. */
enum { GOOD_FCS = 0x0f47 };
__attribute__((noinline)) static uint32_t check_sequence(const uint8_t *bytes, size_t length) {
  uint32_t sum = 0xffff;
  while (length--) {
    uint32_t mixed = *bytes++ ^ sum;
    mixed = (uint8_t)(mixed ^ mixed << 4);
    sum = sum >> 8 ^ mixed << 8 ^ mixed << 3 ^ mixed >> 4;
  }
  return (uint16_t)~sum;
}

static uint32_t judge(const uint8_t *frame, uint32_t length, uint32_t aborted) {
  if (length > MAX_FRAME_BYTES) return OVERSIZE;
  if (length > FCS_BYTES && !aborted && check_sequence(frame, length) == GOOD_FCS) return length;
  return length ? NOISE : NOTHING;
}

static uint32_t take_byte(deframer *state, uint8_t byte) {
  const uint32_t length = state->length, escaped = state->escaped;
  if (byte == XON || byte == XOFF) return NOTHING;
  state->escaped = byte == ESCAPE ? FLIP : 0;
  if (byte == FLAG) {
    state->length = 0;
    return judge(state->frame, length, escaped);
  }
  if (byte != ESCAPE && length <= MAX_FRAME_BYTES) {
    if (length < MAX_FRAME_BYTES) state->frame[length] = (uint8_t)(byte ^ escaped);
    state->length = (uint16_t)(length + 1);
  }
  return NOTHING;
}

/* Empties the inbox, and gives the piece's length. If it finds something, or the piece may go on past the inbox, it
 * stops there and gives the complement of what it found, above a byte that says how many it used. */
static int32_t take(deframer *state) {
  uint32_t found = NOTHING, used = 0;
  for (uint32_t slot = 0; slot < INBOX_SLOTS && state->inbox[slot] != EMPTY; slot++) {
    if (!found) {
      found = take_byte(state, (uint8_t)state->inbox[slot]);
      used++;
    }
    state->inbox[slot] = EMPTY;
  }
  return found || used == INBOX_SLOTS ? ~(int32_t)(found << 8 | used) : (int32_t)used;
}

/* Seals or opens what follows a frame's header. The key is expanded first, so a tag may then spill over it. */
__attribute__((noinline)) static sensorseal_status run_ccm(const uint8_t *key, uint8_t *frame, size_t length,
                                                           uint32_t opening) {
  sensorseal_aes aes;
  const sensorseal_ccm ccm = {frame, HEADER_BYTES, NULL, 0, TAG_BYTES};
  sensorseal_status status = sensorseal_aes_init(&aes, key, 16);
  if (!status) status = (opening ? sensorseal_ccm_open : sensorseal_ccm_seal)(&aes, &ccm, frame + HEADER_BYTES, length);
  sensorseal_wipe(&aes, sizeof aes);
  return status;
}

static int32_t open_frame(uint8_t *frame, size_t length, const link_keys *keys) {
  if (length == HELLO_BYTES && frame[0] == VERSION_1) return HELLO;
  if (length < HEADER_BYTES + TAG_BYTES || frame[0] >> 6 != VERSION_1 >> 6) return MALFORMED;
  for (uint32_t i = 0, ignored = KIND_MASK; i < sizeof keys->identity; i++, ignored = 0) {
    if ((frame[i] & ~ignored) != keys->identity[i]) return UNKNOWN;
  }
  if (run_ccm(keys->downlink, frame, length - HEADER_BYTES, 1)) return FORGED;
  length -= HEADER_BYTES + TAG_BYTES;
  for (size_t i = 0; i < length; i++) frame[i] = frame[HEADER_BYTES + i];
  return (int32_t)length;
}

/* Ctrl-C and DLE act on an Espruino console, and XON and XOFF on flow control. */
static uint32_t is_reserved(uint32_t byte) {
  const uint32_t controls = 1u << 0x03 | 1u << 0x10 | 1u << XON | 1u << XOFF;
  return byte < 32 ? controls >> byte & 1 : byte == FLAG || byte == ESCAPE;
}

/* `wire` may lie before `bytes`, by at least one more than their length. */
static int32_t stuff(uint8_t *wire, const uint8_t *bytes, size_t length) {
  int32_t end = 0;
  wire[end++] = FLAG;
  while (length--) {
    uint8_t byte = *bytes++;
    if (is_reserved(byte)) {
      wire[end++] = ESCAPE;
      byte ^= FLIP;
    }
    wire[end++] = byte;
  }
  wire[end++] = FLAG;
  return end;
}

static int32_t seal_frame(uint8_t *job, size_t length, const link_keys *keys, uint32_t kind, uint32_t counter) {
  uint8_t *frame = job + length + sizeof *keys - HEADER_BYTES;
  for (uint32_t i = 0; i < 4; i++, kind = 0, counter >>= 8) {
    frame[i] = (uint8_t)(keys->identity[i] | kind);
    frame[4 + i] = (uint8_t)counter;
  }
  if (run_ccm(keys->uplink, frame, length, 0)) return MALFORMED;
  length += HEADER_BYTES + TAG_BYTES;
  const uint32_t sum = check_sequence(frame, length);
  frame[length++] = (uint8_t)sum;
  frame[length++] = (uint8_t)(sum >> 8);
  return stuff(job, frame, length);
}

/* Each argument costs the interpreter dearly, so to take a piece there is none. */
__attribute__((section(".text.entry"))) int32_t sensorseal_entry(uint8_t *job, size_t size, uint32_t request,
                                                                 uint32_t counter) {
  if (request == TAKE) return take((deframer *)((uintptr_t)sensorseal_entry & ~1u) - 1);
  int32_t result = MALFORMED;
  if (size >= (request == OPEN ? 1 : 2) * sizeof(link_keys)) {
    const size_t length = size - sizeof(link_keys);
    const link_keys *keys = (const link_keys *)(job + length);
    if (request == OPEN) result = open_frame(job, length, keys);
    else result = seal_frame(job, size / 2 - sizeof *keys, keys, request, counter);
  }
  const size_t kept = result < 0 ? 0 : (size_t)result;
  sensorseal_wipe(job + kept, size - kept);
  return result;
}
