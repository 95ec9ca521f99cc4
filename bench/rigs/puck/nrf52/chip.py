"""The nRF52832 from one reset to the next: which part answers at which address."""

from typing import Callable, Protocol

from .cpu import Cpu
from .flash import Flash
from .interrupts import Interrupts
from .peripheral import Core, Peripheral
from .pins import Adc, Edges, Gpio
from .softdevice import SoftDevice
from .timeline import Timeline
from .timers import Clocks, RealTimeCounter, Timer, Watchdog
from .twi import Twi
from .uart import Uart
from .world import World

PAGE_MASK = 0xFFF
FLASH_READY = 0x400


class Registers(Protocol):
    def read(self, offset: int) -> int:
        ...

    def write(self, offset: int, value: int) -> None:
        ...


class Marker(Peripheral):
    """No part of the chip: a program writes here to have the instructions counted."""

    def write(self, offset: int, value: int) -> None:
        self.core.world.report("mark", label=value)


class Chip:
    def __init__(self, cpu: Cpu, timeline: Timeline, world: World, halt: Callable[[str], None]) -> None:
        self.interrupts = Interrupts(cpu, lambda: halt("request"))
        self._core = core = Core(cpu, timeline, self.interrupts, world)
        edges = Edges(core, 0x40006000)
        counter = RealTimeCounter(core, 0x4000B000)
        flash_controller = Peripheral(core, 0x4001E000)
        flash_controller.registers[FLASH_READY] = 1
        self.gpio = Gpio(core, edges)
        self.uart = Uart(core, 0x40002000)
        self.softdevice = SoftDevice(core, Flash(core, lambda: halt("power")), counter)
        peripherals = [
            Clocks(core, 0x40000000),
            self.uart,
            Twi(core, 0x40003000),
            Twi(core, 0x40004000),
            edges,
            Adc(core, 0x40007000),
            Timer(core, 0x40009000),
            counter,
            Watchdog(core, 0x40010000, lambda: halt("watchdog")),
            RealTimeCounter(core, 0x40011000),
            flash_controller,
            Marker(core, 0x4003F000),
        ]
        self._parts: dict[int, Registers] = {part.address: part for part in peripherals}
        self._parts |= {0x50000000: self.gpio, 0xE000E000: self.interrupts}

    def part_at(self, address: int) -> Registers:
        base = address & ~PAGE_MASK
        if base not in self._parts:
            self._parts[base] = Peripheral(self._core, base)
        return self._parts[base]
