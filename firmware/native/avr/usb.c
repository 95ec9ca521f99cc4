/* The serial port of a Leonardo, whose chip is itself the USB device: a CDC ACM port that only sends.
 * Requests are those of USB 2.0, section 9.4, and of its PSTN subclass, section 6.3. */
#include <avr/pgmspace.h>

#include "port.h"

enum { CONTROL, NOTICES, DATA_OUT, DATA_IN };
enum { TO_HOST = 0x80, PACKET_BYTES = 64, NOTICE_BYTES = 8 };

/* A request's type, then its number. */
enum {
  GET_DEVICE_STATUS = 0x8000,
  GET_INTERFACE_STATUS = 0x8100,
  GET_ENDPOINT_STATUS = 0x8200,
  CLEAR_ENDPOINT_HALT = 0x0201,
  SET_ADDRESS = 0x0005,
  GET_DESCRIPTOR = 0x8006,
  GET_CONFIGURATION = 0x8008,
  SET_CONFIGURATION = 0x0009,
  SET_LINE_CODING = 0x2120,
  GET_LINE_CODING = 0xa121,
  SET_CONTROL_LINE_STATE = 0x2122
};
enum { DEVICE = 1, CONFIGURATION = 2, INTERFACE = 4, ENDPOINT = 5, CLASS_INTERFACE = 0x24 };
enum { BULK = 2, INTERRUPT = 3 };

/* Arduino's tools ask for the bootloader by closing the port at this speed. It stays if it finds the key after a reset. */
#define BOOTLOADER_BAUD 1200
#define BOOT_KEY_AT ((volatile uint16_t *)0x0800)
#define BOOT_KEY 0x7777

#define WORD(value) ((value)&0xff), ((value) >> 8)

/* The ids are those of any sketch on a Leonardo, so that Arduino's tools still know the board. */
static const uint8_t device[] PROGMEM = {
    18, DEVICE, WORD(0x0200), 2, 0, 0, PACKET_BYTES, WORD(0x2341), WORD(0x8036), WORD(0x0100), 0, 0, 0, 1};

/* It fits one packet, as every answer here must. */
static const uint8_t configuration[] PROGMEM = {
    9, CONFIGURATION, WORD(62), 2, 1, 0, 0x80, 50,                 /* Two interfaces, 100 mA from the bus */
    9, INTERFACE, 0, 0, 1, 2, 2, 0, 0,                             /* Communications, abstract control model */
    5, CLASS_INTERFACE, 0, WORD(0x0110),                           /* CDC 1.1 */
    4, CLASS_INTERFACE, 2, 2,                                      /* It takes a line coding and a line state */
    5, CLASS_INTERFACE, 6, 0, 1,                                   /* It governs interface 1 */
    7, ENDPOINT, TO_HOST | NOTICES, INTERRUPT, WORD(NOTICE_BYTES), 255, /* Required, and never used */
    9, INTERFACE, 1, 0, 2, 10, 0, 0, 0,                            /* Data */
    7, ENDPOINT, DATA_OUT, BULK, WORD(PACKET_BYTES), 0,
    7, ENDPOINT, TO_HOST | DATA_IN, BULK, WORD(PACKET_BYTES), 0};

static union {
  uint32_t baud;
  uint8_t bytes[7];
} line_coding = {.bytes = {WORD(9600), 0, 0, 0, 0, 8}};
static uint8_t configured;
static volatile uint8_t port_open;

static void open_endpoint(uint8_t number, uint8_t type, uint8_t size, uint8_t interrupts) {
  UENUM = number;
  UECONX = _BV(EPEN) | _BV(RSTDT);
  UECFG0X = type;
  UECFG1X = size | _BV(ALLOC);
  UEIENX = interrupts;
}

#define SIZE_8 0
#define SIZE_64 (_BV(EPSIZE1) | _BV(EPSIZE0))

static void configure(uint8_t value) {
  configured = value;
  port_open = 0;
  open_endpoint(NOTICES, INTERRUPT << EPTYPE0 | _BV(EPDIR), SIZE_8, 0);
  open_endpoint(DATA_OUT, BULK << EPTYPE0, SIZE_64, _BV(RXOUTE));
  open_endpoint(DATA_IN, BULK << EPTYPE0 | _BV(EPDIR), SIZE_64, 0);
  UERST = _BV(NOTICES) | _BV(DATA_OUT) | _BV(DATA_IN);
  UERST = 0;
}

/* Returns 0 if the host gave the request up, for another or for a reset. */
static uint8_t wait_for(uint8_t flag) {
  while (!(UEINTX & _BV(flag))) {
    if (UEINTX & _BV(RXSTPI) || UDINT & _BV(EORSTI)) return 0;
  }
  return 1;
}

/* With no bytes, this is the acknowledgement that ends a request. */
static void answer(const uint8_t *bytes, uint8_t in_flash, uint8_t length, uint16_t wanted) {
  if (!wait_for(TXINI)) return;
  for (uint8_t i = 0; i < length && i < wanted; i++) UEDATX = in_flash ? pgm_read_byte(bytes + i) : bytes[i];
  UEINTX = (uint8_t)~_BV(TXINI);
}

static void acknowledge(void) { answer(NULL, 0, 0, 0); }

static void set_address(uint8_t address) {
  UDADDR = address;
  acknowledge();
  /* The acknowledgement still goes from the old address. */
  if (wait_for(TXINI)) UDADDR = address | _BV(ADDEN);
}

static void set_line_coding(void) {
  if (!wait_for(RXOUTI)) return;
  for (uint8_t i = 0; i < sizeof line_coding.bytes; i++) line_coding.bytes[i] = UEDATX;
  UEINTX = (uint8_t)~_BV(RXOUTI);
  acknowledge();
}

static void set_line_state(uint8_t terminal_ready) {
  acknowledge();
  /* Whoever opens the port need not wait for the next tick. */
  if (terminal_ready && !port_open) board_ticked = 1;
  port_open = terminal_ready;
  if (terminal_ready || line_coding.baud != BOOTLOADER_BAUD) return;
  *BOOT_KEY_AT = BOOT_KEY;
  set_watchdog(_BV(WDE) | _BV(WDP1) | _BV(WDP0)); /* A reset in 125 ms, when the host has finished closing. */
}

static uint16_t read_word(void) {
  const uint8_t low = UEDATX;
  return (uint16_t)UEDATX << 8 | low;
}

static void serve_request(void) {
  static const uint8_t no_status[2] PROGMEM = {0, 0};
  const uint16_t request = __builtin_bswap16(read_word());
  const uint16_t value = read_word();
  const uint8_t endpoint = read_word() & 0x7f;
  const uint16_t wanted = read_word();
  UEINTX = (uint8_t) ~(_BV(RXSTPI) | _BV(RXOUTI) | _BV(TXINI));

  if (request == GET_DESCRIPTOR && value == DEVICE << 8) {
    answer(device, 1, sizeof device, wanted);
  } else if (request == GET_DESCRIPTOR && value == CONFIGURATION << 8) {
    answer(configuration, 1, sizeof configuration, wanted);
  } else if (request == GET_DEVICE_STATUS || request == GET_INTERFACE_STATUS || request == GET_ENDPOINT_STATUS) {
    answer(no_status, 1, sizeof no_status, wanted);
  } else if (request == GET_CONFIGURATION) {
    answer(&configured, 0, 1, wanted);
  } else if (request == GET_LINE_CODING) {
    answer(line_coding.bytes, 0, sizeof line_coding.bytes, wanted);
  } else if (request == SET_ADDRESS) {
    set_address((uint8_t)value);
  } else if (request == SET_CONFIGURATION && value <= 1) {
    acknowledge();
    configure((uint8_t)value);
  } else if (request == CLEAR_ENDPOINT_HALT && endpoint >= NOTICES && endpoint <= DATA_IN) {
    acknowledge();
    UENUM = endpoint;
    UECONX = _BV(EPEN) | _BV(RSTDT);
  } else if (request == SET_LINE_CODING) {
    set_line_coding();
  } else if (request == SET_CONTROL_LINE_STATE && configured) {
    set_line_state(value & 1);
  } else {
    UECONX = _BV(EPEN) | _BV(STALLRQ);
  }
}

/* The host has reset the bus. */
ISR(USB_GEN_vect) {
  UDINT = 0;
  configured = port_open = 0;
  open_endpoint(CONTROL, 0, SIZE_64, _BV(RXSTPE));
}

/* Hands a data endpoint's buffer over. Bit 2 must stay 0 either way: towards the host, a 1 there discards the packet. */
static void release_buffer(void) { UEINTX = (uint8_t) ~(_BV(FIFOCON) | _BV(RXOUTI) | _BV(TXINI)); }

ISR(USB_COM_vect) {
  UENUM = DATA_IN;
  UEIENX = 0;
  /* Input is dropped. Left unread, it would block the program that wrote it. */
  UENUM = DATA_OUT;
  if (UEINTX & _BV(RXOUTI)) release_buffer();
  UENUM = CONTROL;
  if (UEINTX & _BV(RXSTPI)) serve_request();
}

void port_start(void) {
  USBCON = 0; /* The bootloader leaves the controller running, and this resets it. */
  UHWCON = _BV(UVREGE);
  USBCON = _BV(USBE) | _BV(FRZCLK);
  PLLCSR = _BV(PINDIV) | _BV(PLLE);
  loop_until_bit_is_set(PLLCSR, PLOCK);
  USBCON = _BV(USBE) | _BV(OTGPADE);
  UDIEN = _BV(EORSTE);
}

/* Each byte is a packet, so none is ever left waiting for more. */
void board_put(uint8_t byte) {
  while (port_open) {
    UENUM = DATA_IN;
    if (UEINTX & _BV(TXINI)) {
      UEDATX = byte;
      release_buffer();
      return;
    }
    UEIENX = _BV(TXINE);
    sleep_once(SLEEP_MODE_IDLE);
  }
}

/* Requests are answered only in sleep, so the board joins the bus here, after its work at boot. USB needs the clock
 * that a deeper sleep would stop. */
void board_sleep(void) {
  UDCON = 0;
  sleep_until(&board_ticked, SLEEP_MODE_IDLE);
}

void board_halt(void) { board_sleep(); }
