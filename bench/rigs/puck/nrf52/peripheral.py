"""What the nRF52's peripherals share: tasks, events, and an interrupt whose number is in their address."""

from dataclasses import dataclass

from .cpu import Cpu
from .interrupts import Interrupts
from .timeline import Timeline
from .world import World

EVENTS = range(0x100, 0x180, 4)
ENABLE_INTERRUPTS, DISABLE_INTERRUPTS = 0x304, 0x308


@dataclass(frozen=True)
class Core:
    """What each part of the chip works with."""

    cpu: Cpu
    timeline: Timeline
    interrupts: Interrupts
    world: World


class Peripheral:
    """By itself, one that is not modelled: its registers keep what is written, and its tasks do nothing."""

    def __init__(self, core: Core, address: int) -> None:
        self.core = core
        self.address = address
        self.registers: dict[int, int] = {}
        self._events = self._enabled = 0

    def read(self, offset: int) -> int:
        if offset in EVENTS:
            return self._events >> EVENTS.index(offset) & 1
        if offset in (ENABLE_INTERRUPTS, DISABLE_INTERRUPTS):
            return self._enabled
        return self.registers.get(offset, 0)

    def write(self, offset: int, value: int) -> None:
        if offset < EVENTS.start:
            return self.start_task(offset)
        if offset in EVENTS:
            bit = EVENTS.index(offset)
            self._events = self._events & ~(1 << bit) | (value & 1) << bit
        elif offset == ENABLE_INTERRUPTS:
            self._enabled |= value
        elif offset == DISABLE_INTERRUPTS:
            self._enabled &= ~value
        else:
            self.registers[offset] = value
            return self.on_setting(offset, value)
        self.core.interrupts.drive(self.address >> 12 & 63, bool(self._events & self._enabled))

    def signal(self, event: int) -> None:
        self.write(event, 1)

    def start_task(self, task: int) -> None:
        pass

    def on_setting(self, offset: int, value: int) -> None:
        pass
