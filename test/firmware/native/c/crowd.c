/* Stands for the rest of an AVR program. Linked first, it moves the kernel's tables off a page boundary, and its code
 * past 128 KB where the chip has that much. */
#include <avr/io.h>
#include <avr/pgmspace.h>

char crowd_ram[91] = {1};
const char crowd_flash[91] PROGMEM = {1};

#if FLASHEND > 0x1ffff
__asm__(".pushsection .init9, \"ax\"\n.space 0x20000\n.popsection");
#endif
