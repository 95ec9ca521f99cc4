/* Unicorn's hook for each block of code: counts its instructions, and ends a run between two blocks.
 *
 * Unicorn's own instruction limit is not used. It puts off a stop that falls in an IT block, and if that block ends in
 * a branch, the run stops with the PC still on the branch but the IT state spent. The next run then takes the branch
 * whatever its condition. That limit also costs a call for each instruction. */
#include <stdint.h>

/* As `Meter` in nrf52/cpu.py. */
struct meter {
  uint64_t instructions;
  uint64_t limit;
  const uint16_t *flash;
  const uint16_t *ram;
  int (*stop)(void *engine);
};

enum { APPLICATION = 0x1f000, RAM = 0x20000000, FIRST_WIDE_OPCODE = 0xe800 };

void on_block(void *engine, uint64_t address, uint32_t size, struct meter *meter) {
  /* Below the application lies only the address that interrupt handlers return to. */
  if (meter->instructions >= meter->limit || address < APPLICATION) {
    meter->stop(engine);
    return;
  }
  const uint16_t *code = address < RAM ? meter->flash + address / 2 : meter->ram + (address - RAM) / 2;
  const uint16_t *end = code + size / 2;
  uint32_t count = 0;
  for (; code < end; count++) code += *code < FIRST_WIDE_OPCODE ? 1 : 2;
  meter->instructions += count;
}
