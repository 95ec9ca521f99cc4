"""The board: its power, and the loop that runs it."""

import random
from pathlib import Path
from typing import Callable

from .chip import PAGE_MASK, Chip
from .cpu import FACTORY, USER_CONFIGURATION, Cpu
from .flash import PAGE
from .image import FLASH_SIZE, RAM, RAM_SIZE, Image
from .timeline import MILLISECOND, Timeline, instructions_in
from .world import World

BOOTLOADER = 0x78000
LATENCIES = {"notified": 0, "written": 0, "disconnected": 0, "halt": 0, "serial": 4 * MILLISECOND}
"""A run ends this soon after a report that the host may want to answer. A USB adapter holds bytes a while."""


class Board:
    def __init__(
        self, image: Image, meter: Path, seed: int, address: bytes, i2c: Callable[[int, bytes | None], bytes | None]
    ) -> None:
        self.reports: list[dict[str, object]] = []
        self.world = World(random.Random(seed), self._report, i2c, address)
        self.cpu = Cpu(
            meter,
            lambda at: self.chip.part_at(at).read(at & PAGE_MASK),
            lambda at, value: self.chip.part_at(at).write(at & PAGE_MASK, value),
            lambda number, arguments: self.chip.softdevice.call(number, arguments),
        )
        self.cpu.flash[:] = image.flash
        self.timeline = Timeline(self.cpu)
        self.chip = Chip(self.cpu, self.timeline, self.world, self._halt)
        self.powered = False
        self._stack = slice(image.stack.start - RAM, image.stack.stop - RAM)
        self._paint = b""
        self._deadline = self._woke_at = self._earlier_handlers = 0
        self._halted_by: str | None = None
        self._program_factory_registers(address)

    def _program_factory_registers(self, address: bytes) -> None:
        self.cpu.store(FACTORY + 0x10, "II", PAGE, FLASH_SIZE // PAGE)
        self.cpu.write(FACTORY + 0x60, self.world.random.randbytes(8))
        self.cpu.write(FACTORY + 0xA4, address)
        self.cpu.store(USER_CONFIGURATION + 0x14, "I", BOOTLOADER)

    def counts(self) -> dict[str, object]:
        return {
            "time": self.timeline.now / MILLISECOND,
            "instructions": self.cpu.instructions,
            "inHandlers": self._earlier_handlers + self.chip.interrupts.handler_instructions,
            "sinceWaking": self.cpu.instructions - self._woke_at,
        }

    def _report(self, kind: str, **details: object) -> None:
        self.reports.append({"kind": kind, **self.counts(), **details})
        if kind in LATENCIES:
            self._deadline = min(self._deadline, self.timeline.now + LATENCIES[kind])

    def power_on(self) -> None:
        self.power_off()
        self.cpu.ram[:] = self.world.random.randbytes(RAM_SIZE)
        self._paint = bytes(self.cpu.ram[self._stack])
        self.powered = True

    def power_off(self) -> None:
        self._reset()
        self.powered = False

    def _halt(self, cause: str) -> None:
        self._halted_by = cause
        self._report("halt", cause=cause)
        self.cpu.stop_within(0)

    def _reset(self) -> None:
        self.chip.softdevice.connection.end()
        self._earlier_handlers += self.chip.interrupts.handler_instructions
        self.timeline.clear()
        self.cpu.reset()
        self.chip = Chip(self.cpu, self.timeline, self.world, self._halt)
        self.chip.uart.feed()
        self._halted_by = None
        self._woke_at = self.cpu.instructions

    def stack(self) -> dict[str, int]:
        """Bytes, at the deepest since the power came on. Below that, the RAM is as it started."""
        now = self.cpu.ram[self._stack]
        free = next((at for at, byte in enumerate(self._paint) if now[at] != byte), len(now)) & ~3
        return {"used": len(now) - free, "free": free}

    def run_until(self, deadline: int) -> None:
        self._deadline = deadline
        while self.timeline.now < self._deadline:
            self._step()
            if not self._halted_by:
                self.timeline.ring()
            if self._halted_by == "power":
                self.power_off()
            elif self._halted_by:
                self._reset()

    def _step(self) -> None:
        timeline, interrupts = self.timeline, self.chip.interrupts
        if interrupts.asleep:
            self._woke_at = self.cpu.instructions
        most = interrupts.dispatch()
        quiet = timeline.quiet_until(self._deadline) - timeline.now
        if interrupts.asleep or not self.powered:
            timeline.idle(quiet)
        else:
            self.cpu.run(min(most, instructions_in(quiet)))
