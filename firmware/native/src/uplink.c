/* The sending half of the link: notices, which expect no acknowledgement. */
#include "sensorseal_layout.h"
#include "sensorseal_sensor.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, NOTICE = 0x40 | 5 << 3, HEADER_BYTES = 8, TAG_BYTES = 8 };

#define FCS_START 0xffffu
#define FCS_GOOD 0xf0b8u /* what remains after data and its own FCS */

/* RFC 1662, appendix C.2, a bit at a time. The key passes through it, so it has no branch. */
static uint16_t add_to_fcs(uint16_t fcs, uint8_t byte) {
  fcs ^= byte;
  for (uint8_t bit = 0; bit < 8; bit++) fcs = (uint16_t)(fcs >> 1 ^ (0x8408u & -(fcs & 1u)));
  return fcs;
}

/* Keeps off the wire the framing's own bytes, and those that a console or flow control would act on. */
static void put_stuffed(sensorseal_output *output, uint8_t byte) {
  if (byte == FLAG || byte == ESCAPE || byte == 0x03 || byte == 0x10 || byte == 0x11 || byte == 0x13) {
    output(ESCAPE);
    byte ^= 0x20;
  }
  output(byte);
}

static void put_frame(sensorseal_output *output, const uint8_t *bytes, uint8_t length) {
  uint16_t fcs = FCS_START;
  output(FLAG);
  for (uint8_t i = 0; i < length; i++) {
    fcs = add_to_fcs(fcs, bytes[i]);
    put_stuffed(output, bytes[i]);
  }
  put_stuffed(output, (uint8_t)~fcs);
  put_stuffed(output, (uint8_t)~(fcs >> 8));
  output(FLAG);
}

static sensorseal_status load_identity(sensorseal_uplink *uplink, const sensorseal_eeprom *eeprom) {
  uint8_t stored[IDENTITY_END];
  uint16_t fcs = FCS_START;
  for (uint8_t at = AT_VERSION; at < IDENTITY_END; at++) fcs = add_to_fcs(fcs, stored[at] = eeprom->read(at));

  sensorseal_status status = SENSORSEAL_NO_KEY;
  if (fcs == FCS_GOOD && stored[AT_VERSION] == EEPROM_VERSION && stored[AT_KEY_ID] < 8) {
    uplink->sender[0] = NOTICE | stored[AT_KEY_ID];
    for (uint8_t i = 0; i < 3; i++) uplink->sender[1 + i] = stored[AT_DEVICE + i];
    status = sensorseal_aes_init(&uplink->aes, stored + AT_KEY, 16);
  }
  sensorseal_wipe(stored, sizeof stored);
  return status;
}

sensorseal_status sensorseal_uplink_open(sensorseal_uplink *uplink, const sensorseal_eeprom *eeprom,
                                         sensorseal_output *output) {
  sensorseal_status status = sensorseal_self_test(&uplink->aes);
  if (!status) status = load_identity(uplink, eeprom);
  if (!status) status = sensorseal_counter_open(&uplink->counter, eeprom);
  uplink->output = status ? NULL : output;
  return status;
}

static sensorseal_status send(sensorseal_uplink *uplink, const uint8_t *bytes, size_t length, uint8_t as_readings) {
  uint8_t frame[HEADER_BYTES + SENSORSEAL_MAX_MESSAGE_BYTES + TAG_BYTES];
  uint8_t end = 0;
  uint32_t counter;
  if (!uplink->output) return SENSORSEAL_NO_KEY;
  if (length > SENSORSEAL_MAX_MESSAGE_BYTES - (as_readings ? 3u : 0u)) return SENSORSEAL_BAD_LENGTH;
  sensorseal_status status = sensorseal_counter_next(&uplink->counter, &counter);
  if (status) return status;

  for (; end < 4; end++) frame[end] = uplink->sender[end];
  for (; end < HEADER_BYTES; end++, counter >>= 8) frame[end] = (uint8_t)counter;
  if (as_readings) {
    frame[end++] = 0xd2; /* BTHome's UUID, then its mark for version 2 in the clear */
    frame[end++] = 0xfc;
    frame[end++] = 0x40;
  }
  while (length--) frame[end++] = *bytes++;

  const sensorseal_ccm ccm = {frame, HEADER_BYTES, NULL, 0, TAG_BYTES};
  status = sensorseal_ccm_seal(&uplink->aes, &ccm, frame + HEADER_BYTES, end - HEADER_BYTES);
  if (!status) put_frame(uplink->output, frame, end + TAG_BYTES);
  return status;
}

sensorseal_status sensorseal_uplink_send(sensorseal_uplink *uplink, const uint8_t *message, size_t length) {
  return send(uplink, message, length, 0);
}

sensorseal_status sensorseal_uplink_send_readings(sensorseal_uplink *uplink, const uint8_t *objects, size_t length) {
  return send(uplink, objects, length, 1);
}
