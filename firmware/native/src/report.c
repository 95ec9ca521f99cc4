/* Statuses as text. */
#include "sensorseal_internal.h"
#include "sensorseal_sensor.h"

static const char prefix[] IN_FLASH = "sensorseal: ";

/* A line for each status, in their order. */
static const char lines[] IN_FLASH =
    "ok\nkey\nnonce\ntag\nlength\nauth\ncounter-lost\ncounter-spent\nno-key\nself-test\nunknown\n";

void sensorseal_report(sensorseal_status status, sensorseal_output *output) {
  const sensorseal_status wanted = status > SENSORSEAL_SELF_TEST ? SENSORSEAL_SELF_TEST + 1 : status;
  for (uint8_t i = 0; i < sizeof prefix - 1; i++) output((uint8_t)read_flash(prefix + i));
  for (uint8_t i = 0, line = 0; line <= wanted; i++) {
    const uint8_t letter = (uint8_t)read_flash(lines + i);
    if (line == wanted) output(letter);
    if (letter == '\n') line++;
  }
}
