// The few names of the Arduino core that the example uses, over the firmware's board support.
extern "C" {
#include "board.h"
}

#define lowByte(value) ((uint8_t)(value))
#define highByte(value) ((uint8_t)((value) >> 8))
static const uint8_t A0 = 14;

static struct {
  void begin(unsigned long) { board_start(); }
  void write(uint8_t value) { board_put(value); }
} Serial;

static int analogRead(uint8_t) { return board_millivolts() * 1024UL / 5000; }
static void delay(unsigned long) { board_sleep(); }

void setup();
void loop();

int main() {
  setup();
  for (;;) loop();
}
