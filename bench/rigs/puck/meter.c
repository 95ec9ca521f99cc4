/* Unicorn's hook for each block of code: counts its instructions, and ends a run between two blocks.
 *
 * Unicorn's own instruction limit is not used. When it falls in an IT block, the run ends with the PC still inside the
 * block but the IT state spent, and the next run repeats the rest whatever its conditions. In libgcc's __muldf3 that
 * makes 1.1 * 3.3 negative, or hangs. The limit also costs a call for each instruction. */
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

/* For each store to RAM, Unicorn 2.0 builds and frees a tree of page locks, which one thread has no use for. That is a
 * third of its time. These take the place of its own, as this library is preloaded. */
void *page_collection_lock_arm(void) { return 0; }
void page_collection_unlock_arm(void) {}
