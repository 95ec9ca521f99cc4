"""Programming the flash, and what a power cut leaves of it. The CPU is halted meanwhile."""

from typing import Callable

from .cpu import Fault
from .image import APPLICATION, FLASH_SIZE
from .peripheral import Core
from .timeline import MICROSECOND, MILLISECOND

PAGE, WORD = 4096, 4
WRITE_TIME, ERASE_TIME = 68 * MICROSECOND, 85 * MILLISECOND


class Flash:
    def __init__(self, core: Core, cut_power: Callable[[], None]) -> None:
        self._core = core
        self._cut_power = cut_power

    def write(self, address: int, data: bytes) -> None:
        """A write can only clear bits."""
        memory = self._core.cpu.flash
        for at in range(0, len(data), WORD):
            word = bytes(old & new for old, new in zip(memory[address + at : address + at + WORD], data[at:]))
            if not self._change(address + at, word, WRITE_TIME):
                return

    def erase(self, page: int) -> None:
        self._change(page * PAGE, b"\xff" * PAGE, ERASE_TIME)

    def _change(self, address: int, wanted: bytes, duration: int) -> bool:
        """False if the power failed, which leaves each bit either as it was or as it was to be."""
        cpu, world, end = self._core.cpu, self._core.world, address + len(wanted)
        if address % WORD or not APPLICATION <= address < FLASH_SIZE:
            raise Fault(f"a flash write at {address:#x}")
        torn = world.flash_steps_left == 0
        if world.flash_steps_left is not None:
            world.flash_steps_left = None if torn else world.flash_steps_left - 1
        if torn:
            done = world.random.randbytes(len(wanted))
            wanted = bytes(old ^ (old ^ new) & mask for old, new, mask in zip(cpu.flash[address:end], wanted, done))
            self._cut_power()
        cpu.flash[address:end] = wanted
        cpu.forget_code(address, len(wanted))
        self._core.timeline.idle(duration)
        return not torn
