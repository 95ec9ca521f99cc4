"""The board's time, in cycles of its 64 MHz clock."""

import heapq
import itertools
from dataclasses import dataclass, field
from typing import Callable

from .cpu import Cpu

SECOND = 64_000_000
MILLISECOND, MICROSECOND = SECOND // 1000, SECOND // 1_000_000
CYCLES_PER_INSTRUCTION = 1.5
"""An assumption: Unicorn counts no cycles."""


def instructions_in(cycles: int) -> int:
    return max(0, int(-(-cycles // CYCLES_PER_INSTRUCTION)))


@dataclass(order=True)
class Alarm:
    due: int
    order: int
    task: Callable[[], None] | None = field(compare=False)

    def cancel(self) -> None:
        self.task = None


NO_ALARM = Alarm(0, 0, None)


class Timeline:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._idle = 0
        self._alarms: list[Alarm] = []
        self._order = itertools.count()

    @property
    def now(self) -> int:
        return int(self._cpu.instructions * CYCLES_PER_INSTRUCTION) + self._idle

    def idle(self, cycles: int) -> None:
        """Lets time pass with the CPU asleep or halted."""
        self._idle += max(0, cycles)
        self._cpu.stop_within(0)

    def at(self, due: int, task: Callable[[], None]) -> Alarm:
        alarm = Alarm(due, next(self._order), task)
        heapq.heappush(self._alarms, alarm)
        self._cpu.stop_within(instructions_in(due - self.now))
        return alarm

    def after(self, cycles: int, task: Callable[[], None]) -> Alarm:
        return self.at(self.now + cycles, task)

    def ring(self) -> None:
        """Runs the tasks that are due."""
        now = self.now
        while self._alarms and self._alarms[0].due <= now:
            if task := heapq.heappop(self._alarms).task:
                task()

    def quiet_until(self, latest: int) -> int:
        return min(latest, self._alarms[0].due) if self._alarms else latest

    def clear(self) -> None:
        self._alarms.clear()
