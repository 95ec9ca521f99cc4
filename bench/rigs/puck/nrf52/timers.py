"""The clock sources, the real-time counters, the timer and the watchdog."""

from typing import Callable

from .peripheral import Core, Peripheral
from .timeline import NO_ALARM, SECOND

SLOW_CLOCK = 32768
START, STOP = 0x000, 0x004
COMPARED, COMPARE = 0x140, 0x540


class Clocks(Peripheral):
    STARTED = {0x000: 0x100, 0x008: 0x104}
    """Each crystal's task, and its event."""

    def start_task(self, task: int) -> None:
        if task in self.STARTED:
            self.signal(self.STARTED[task])


class Counter(Peripheral):
    """Counts up, and signals when it reaches its first compare register."""

    CLEAR: int
    RANGE: int

    def __init__(self, core: Core, address: int) -> None:
        super().__init__(core, address)
        self._running = False
        self._offset = 0
        self._alarm = NO_ALARM

    def rate(self) -> int:
        raise NotImplementedError

    def _ticks(self) -> int:
        return self.core.timeline.now * self.rate() // SECOND if self._running else 0

    def count(self) -> int:
        return (self._ticks() + self._offset) % self.RANGE

    def start_task(self, task: int) -> None:
        count = 0 if task == self.CLEAR else self.count()
        self._running = task == START or (self._running and task == self.CLEAR)
        self._offset = count - self._ticks()
        self._aim()

    def on_setting(self, offset: int, value: int) -> None:
        if offset == COMPARE:
            self._aim()

    def _aim(self) -> None:
        self._alarm.cancel()
        if self._running:
            tick = self._ticks() + (self.read(COMPARE) - self.count() - 1) % self.RANGE + 1
            self._alarm = self.core.timeline.at(-(-tick * SECOND // self.rate()), self._reach)

    def _reach(self) -> None:
        self.signal(COMPARED)
        self._aim()


class RealTimeCounter(Counter):
    CLEAR, RANGE = 0x008, 1 << 24
    COUNTER, PRESCALER = 0x504, 0x508

    def rate(self) -> int:
        return SLOW_CLOCK // (self.registers.get(self.PRESCALER, 0) + 1)

    def read(self, offset: int) -> int:
        return self.count() if offset == self.COUNTER else super().read(offset)


class Timer(Counter):
    CLEAR, RANGE = 0x00C, 1 << 32
    CAPTURES, PRESCALER = range(0x040, 0x058, 4), 0x510

    def rate(self) -> int:
        return 16_000_000 >> self.read(self.PRESCALER)

    def start_task(self, task: int) -> None:
        if task in self.CAPTURES:
            self.registers[COMPARE + task - self.CAPTURES.start] = self.count()
        else:
            super().start_task(task)


class Watchdog(Peripheral):
    TIMEOUT, RELOAD, RELOAD_KEY = 0x504, 0x600, 0x6E524635

    def __init__(self, core: Core, address: int, bite: Callable[[], None]) -> None:
        super().__init__(core, address)
        self._bite = bite
        self._period = self._deadline = 0

    def start_task(self, task: int) -> None:
        # Once started, it can be neither stopped nor set again.
        if not self._period:
            self._period = (self.read(self.TIMEOUT) + 1) * SECOND // SLOW_CLOCK
            self.on_setting(self.RELOAD, self.RELOAD_KEY)
            self._look()

    def on_setting(self, offset: int, value: int) -> None:
        if (offset, value) == (self.RELOAD, self.RELOAD_KEY):
            self._deadline = self.core.timeline.now + self._period

    def _look(self) -> None:
        if self.core.timeline.now >= self._deadline:
            self._bite()
        else:
            self.core.timeline.at(self._deadline, self._look)
