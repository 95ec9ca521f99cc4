/* Holds the link's native code to a plain reading of docs/link-format.md, under the sanitizers.
 *
 *   a SEED ROUNDS    makes its own inputs, and prints how often it met each outcome
 *   clang -DLIBFUZZER -fsanitize=fuzzer,address,undefined -Ifirmware/native/src THIS firmware/native/src/[a-z]*.c
 *
 * An input is a row of steps: a byte that says what to do, a byte for a length, and then that many bytes. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../../../../firmware/native/espruino/link.c"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), abort()))

enum { MOST_PLAIN = 1100, MOST_WIRE = 2 * (MOST_PLAIN + 18) + 2 };

/* Both directions share a key, so that what is sealed here can be opened. */
static const link_keys keys = {{0x45, 0x7e, 0x11, 3}, "one key, 2 ways.", "one key, 2 ways."};

static struct { unsigned long noise, oversize, hello, malformed, unknown, forged, opened; } met;

/* On the heap, where the sanitizer guards its ends. */
static deframer *state;

/* The model keeps what lies between two flags, and only then unstuffs it. */
static uint8_t *between;
static size_t between_length;

/* The payload that the next frame must give, if `awaited_length` is not negative. */
static const uint8_t *awaited;
static long awaited_length;

static uint16_t bitwise_fcs(const uint8_t *bytes, size_t length) {
  uint16_t fcs = 0xffff;
  for (size_t bit = 0; bit < length * 8; bit++) fcs = fcs >> 1 ^ ((fcs ^ bytes[bit / 8] >> bit % 8) & 1 ? 0x8408 : 0);
  return fcs;
}

/* What this byte should lead to. A frame is left in `between`. */
static uint32_t model(uint8_t byte) {
  if (byte == 0x11 || byte == 0x13) return NOTHING;
  if (byte != 0x7e) {
    between[between_length++] = byte;
    return NOTHING;
  }
  size_t length = 0;
  int escaped = 0;
  for (size_t i = 0; i < between_length; i++) {
    const uint8_t next = between[i];
    if (next != 0x7d) between[length++] = escaped ? next ^ 0x20 : next;
    escaped = next == 0x7d;
  }
  between_length = 0;
  if (length > 1042) return OVERSIZE;
  if (length > 2 && !escaped && bitwise_fcs(between, length) == 0xf0b8) return (uint32_t)length;
  return length ? NOISE : NOTHING;
}

/* Runs a job of just this size, and checks that nothing but its result is left. */
static int32_t run_job(uint8_t *bytes, size_t size, uint32_t request, uint32_t counter) {
  uint8_t *job = malloc(size + !size);
  memcpy(job, bytes, size);
  const int32_t result = sensorseal_entry(job, size, request, counter);
  CHECK(result >= FORGED && result <= (int32_t)size);
  for (size_t i = result < 0 ? 0 : (size_t)result; i < size; i++) CHECK(!job[i]);
  memcpy(bytes, job, size);
  free(job);
  return result;
}

static void open_found(size_t length) {
  uint8_t job[MAX_FRAME_BYTES + sizeof keys];
  memcpy(job, state->frame, length);
  memcpy(job + length, &keys, sizeof keys);
  const int32_t result = run_job(job, length + sizeof keys, OPEN, 0);
  met.hello += result == HELLO, met.malformed += result == MALFORMED, met.unknown += result == UNKNOWN;
  met.forged += result == FORGED, met.opened += result >= 0;
  if (awaited_length >= 0) CHECK(result == awaited_length && !memcmp(job, awaited, (size_t)result));
  awaited_length = -1;
}

/* As JavaScript does it: as much of a piece as fits, again and again until it is used up. */
static void feed_piece(const uint8_t *bytes, size_t left) {
  for (;;) {
    for (size_t i = 0; i < left && i < INBOX_SLOTS; i++) state->inbox[i] = bytes[i];
    const int32_t outcome = take(state);
    const size_t used = outcome < 0 ? (size_t)(~outcome & 255) : (size_t)outcome;
    const uint32_t found = outcome < 0 ? (uint32_t)~outcome >> 8 : NOTHING;
    CHECK(outcome < 0 ? used && used <= left : used == left);
    for (size_t i = 0; i < INBOX_SLOTS; i++) CHECK(state->inbox[i] == EMPTY);
    CHECK(!state->padding[0] && !state->padding[1]);
    for (size_t i = 0; i < used; i++) CHECK(model(bytes[i]) == (i == used - 1 ? found : NOTHING));
    met.noise += found == NOISE, met.oversize += found == OVERSIZE;
    if (found > OVERSIZE) {
      CHECK(!memcmp(state->frame, between, found));
      open_found(found - FCS_BYTES);
    }
    bytes += used;
    if (!(left -= used)) return;
  }
}

static void feed(const uint8_t *bytes, size_t length, size_t piece) {
  for (; length > piece; bytes += piece, length -= piece) feed_piece(bytes, piece);
  feed_piece(bytes, length);
}

/* Any bytes as a frame with a good check sequence. */
static void feed_framed(uint8_t *frame, size_t length, size_t piece) {
  uint8_t wire[MOST_WIRE];
  const uint16_t fcs = (uint16_t)~bitwise_fcs(frame, length);
  frame[length] = (uint8_t)fcs, frame[length + 1] = (uint8_t)(fcs >> 8);
  feed(wire, (size_t)stuff(wire, frame, length + 2), piece);
}

static void feed_sealed(const uint8_t *payload, size_t length, size_t piece, uint32_t counter) {
  uint8_t job[2 * (MOST_PLAIN + sizeof keys)];
  const size_t half = length + sizeof keys;
  for (uint8_t *at = job; at < job + 2 * half; at += half) memcpy(at, payload, length), memcpy(at + length, &keys, sizeof keys);
  const int32_t size = run_job(job, 2 * half, 0x10, counter);
  CHECK(size >= (int32_t)length + 20 && job[0] == 0x7e && job[size - 1] == 0x7e);
  for (int32_t i = 1; i < size - 1; i++) CHECK(!memchr("\x7e\x03\x10\x11\x13", job[i], 5));
  feed(job, 1, 1);
  awaited = payload, awaited_length = length <= 1024 ? (long)length : -1;
  feed(job + 1, (size_t)size - 1, piece);
  CHECK(awaited_length < 0);
}

static void step(uint8_t what, const uint8_t *given, size_t given_length) {
  /* Now and then the bytes are repeated, to around the longest message or frame. */
  const size_t length = what >= 0xf0 && given_length ? 1016 + given_length % 32 : given_length;
  const size_t piece = 1 + (what * 37u + given_length) % 150;
  uint8_t bytes[MOST_PLAIN];
  for (size_t i = 0; i < length; i++) bytes[i] = given[i % given_length];
  switch (what % 8) {
    case 0: feed_sealed(bytes, length, piece, what * 0x01037e11u); break;
    case 1: memcpy(bytes, keys.identity, 4); /* fall through */
    case 2: feed_framed(bytes, length, piece); break;
    case 3: bytes[0] = 0x40, feed_framed(bytes, length, piece); break;
    case 4: run_job(bytes, length, 1 + what / 8, what); break;
    default: feed(bytes, length, piece);
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size) {
  state = calloc(1, sizeof *state);
  memset(state->inbox, 1, sizeof state->inbox);
  between = malloc((size / 2 + 1) * MOST_WIRE);
  between_length = 0, awaited_length = -1;
  for (size_t length; size >= 2; input += 2 + length, size -= 2 + length) {
    length = input[1] < size - 2 ? input[1] : size - 2;
    step(input[0], input + 2, length);
  }
  free(between), free(state);
  return 0;
}

#ifndef LIBFUZZER
static uint32_t seed;

static uint8_t draw(void) {
  seed = seed * 1664525u + 1013904223u;
  return (uint8_t)(seed >> 24);
}

int main(int count, char **words) {
  CHECK(count == 3);
  seed = (uint32_t)strtoul(words[1], NULL, 10);
  for (long round = atol(words[2]); round--;) {
    uint8_t input[400];
    for (size_t at = 0, length = 0; at < sizeof input; at++) {
      if (length) length--, input[at] = draw() < 40 ? "\x7e\x7d\x11\x13\x5e\x5d\x01\x03"[draw() % 8] : draw();
      else if (at + 1 < sizeof input) input[at++] = draw(), input[at] = (uint8_t)(length = draw() % 80);
      else input[at] = 0;
    }
    LLVMFuzzerTestOneInput(input, sizeof input);
  }
  printf("%lu %lu %lu %lu %lu %lu %lu", met.noise, met.oversize, met.hello, met.malformed, met.unknown, met.forged,
         met.opened);
  return 0;
}
#endif
