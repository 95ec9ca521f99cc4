/* What a sensor needs on top of the cipher: a counter that never repeats, the link's frames and BTHome adverts. */
#ifndef SENSORSEAL_SENSOR_H
#define SENSORSEAL_SENSOR_H

#include "sensorseal.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SENSORSEAL_EEPROM_BYTES 48
#define SENSORSEAL_MAX_MESSAGE_BYTES 64
#define SENSORSEAL_MAX_BTHOME_OBJECT_BYTES 15
#define SENSORSEAL_BTHOME_OVERHEAD_BYTES 9

/* SENSORSEAL_EEPROM_BYTES bytes that outlive the power. A write that is cut may harm only its own byte. */
typedef struct {
  uint8_t (*read)(uint8_t address);
  void (*write)(uint8_t address, uint8_t value);
} sensorseal_eeprom;

/* Sends one byte. */
typedef void sensorseal_output(uint8_t byte);

/* The members of these two are private. Never copy one: a copy repeats nonces. Several may be opened on one EEPROM, as
 * long as a call on one never interrupts a call on another. */
typedef struct {
  const sensorseal_eeprom *eeprom;
  uint32_t used;
  uint32_t leased;
} sensorseal_counter;

typedef struct {
  sensorseal_output *output;
  uint8_t sender[4];
  sensorseal_counter counter;
  sensorseal_aes aes;
} sensorseal_uplink;

/* Runs the self-test, then loads the key and the counter. After a failure the uplink sends nothing.
 *   status = sensorseal_uplink_open(&uplink, &eeprom, put_byte); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_uplink_open(sensorseal_uplink *uplink, const sensorseal_eeprom *eeprom,
                                                            sensorseal_output *output);

/* Seals and sends one frame of at most SENSORSEAL_MAX_MESSAGE_BYTES.
 *   status = sensorseal_uplink_send(&uplink, message, sizeof message); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_uplink_send(sensorseal_uplink *uplink, const uint8_t *message,
                                                            size_t length);

/* The same for BTHome objects, which the receiver shows as readings. Three of the message's bytes mark them as such.
 *   const uint8_t battery[] = {0x01, 87}; status = sensorseal_uplink_send_readings(&uplink, battery, 2); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_uplink_send_readings(sensorseal_uplink *uplink, const uint8_t *objects,
                                                                     size_t length);

/* Makes encrypted BTHome v2 service data, `length` + 9 bytes, from 2 to 15 bytes of objects, under a 16-byte key.
 * `address` is the radio's, in printed order. Take `counter` from sensorseal_counter_next. Provisioning can start
 * the counter again, so a key that is kept in a sketch must change whenever the EEPROM is provisioned again.
 *   status = sensorseal_bthome_seal(&aes, address, counter, objects, 6, service_data); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_bthome_seal(const sensorseal_aes *aes, const uint8_t address[6],
                                                            uint32_t counter, const uint8_t *objects, size_t length,
                                                            uint8_t *service_data);

/* Finds where the counter stopped. An uplink has its own, so this is for adverts.
 *   status = sensorseal_counter_open(&counter, &eeprom); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_counter_open(sensorseal_counter *counter,
                                                             const sensorseal_eeprom *eeprom);

/* Gives a value above this counter's last, which no counter on this EEPROM has given since it was provisioned.
 *   uint32_t value; status = sensorseal_counter_next(&counter, &value); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_counter_next(sensorseal_counter *counter, uint32_t *value);

/* Checks CCM against a known answer, using `scratch` for its key.
 *   if (sensorseal_self_test(&aes)) halt(); */
SENSORSEAL_CHECKED sensorseal_status sensorseal_self_test(sensorseal_aes *scratch);

/* Writes a line such as "sensorseal: counter-lost".
 *   if (status) sensorseal_report(status, put_byte); */
void sensorseal_report(sensorseal_status status, sensorseal_output *output);

#ifdef __cplusplus
}
#endif

#endif
