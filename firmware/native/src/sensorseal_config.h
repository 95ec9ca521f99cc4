/* Compile-time options. Edit them here or pass them with -D, but give every file the same values. */
#ifndef SENSORSEAL_CONFIG_H
#define SENSORSEAL_CONFIG_H

/* The longest key accepted: 16, 24 or 32 bytes. Each step costs 32 bytes of RAM a cipher. */
#ifndef SENSORSEAL_MAX_KEY_BYTES
#define SENSORSEAL_MAX_KEY_BYTES 32
#endif

/* 0 generates the S-box into RAM at first use. 1 keeps it in flash (PROGMEM on AVR). */
#ifndef SENSORSEAL_FLASH_TABLES
#define SENSORSEAL_FLASH_TABLES 0
#endif

/* 1 spends bytes on speed, on Cortex-M and AVR. On AVR it also pads the S-box to a 256-byte boundary. */
#ifndef SENSORSEAL_FAST
#define SENSORSEAL_FAST 0
#endif

/* 1 uses the C rounds even on a CPU that has its own. */
#ifndef SENSORSEAL_PORTABLE
#define SENSORSEAL_PORTABLE 0
#endif

#if SENSORSEAL_MAX_KEY_BYTES != 16 && SENSORSEAL_MAX_KEY_BYTES != 24 && SENSORSEAL_MAX_KEY_BYTES != 32
#error "SENSORSEAL_MAX_KEY_BYTES must be 16, 24 or 32"
#endif

#if !SENSORSEAL_PORTABLE && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M' && defined(__ARMEL__)
#define SENSORSEAL_ROUNDS_THUMB 1
#elif !SENSORSEAL_PORTABLE && defined(__AVR_HAVE_MOVW__) && defined(__AVR_HAVE_LPMX__)
#define SENSORSEAL_ROUNDS_AVR 1
#else
#define SENSORSEAL_ROUNDS_C 1
#endif

#endif
