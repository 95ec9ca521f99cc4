// Sends the voltage on A0 as a sealed frame every 8 seconds.
// The key and the counter are in EEPROM, never in the sketch. docs/arduino-uno.md shows how they get there.
#include <EEPROM.h>
#include <sensorseal_sensor.h>

static uint8_t readEeprom(uint8_t address) { return EEPROM.read(address); }
static void writeEeprom(uint8_t address, uint8_t value) { EEPROM.write(address, value); }
static void putByte(uint8_t value) { Serial.write(value); }

static const sensorseal_eeprom eeprom = {readEeprom, writeEeprom};
static sensorseal_uplink uplink;

static void stopIfFailed(sensorseal_status status) {
  // It is said over and over, since a Leonardo drops what it writes before its port is opened.
  while (status != SENSORSEAL_OK) {
    sensorseal_report(status, putByte);
    delay(8000);
  }
}

void setup() {
  Serial.begin(9600);
  stopIfFailed(sensorseal_uplink_open(&uplink, &eeprom, putByte));
}

void loop() {
  const uint16_t millivolts = analogRead(A0) * 5000UL / 1024;
  // A BTHome object is its id, here voltage, and then its value with the low byte first.
  const uint8_t objects[] = {0x0c, lowByte(millivolts), highByte(millivolts)};
  stopIfFailed(sensorseal_uplink_send_readings(&uplink, objects, sizeof objects));
  delay(8000);
}
