"""The core's own registers: the interrupt controller, SysTick and the reset request."""

from typing import Callable

from .cpu import HANDLER_RETURN, Cpu
from .timeline import instructions_in

SYSTICK, FIRST_IRQ = 15, 16
TICK_CONTROL, TICK_RELOAD = 0x010, 0x014
SET_ENABLE, CLEAR_ENABLE, SET_PENDING, CLEAR_PENDING = 0x100, 0x180, 0x200, 0x280
PRIORITIES, STATE, RESET_CONTROL, TICK_PRIORITY = 0x400, 0xD04, 0xD0C, 0xD23
TICK_INTERRUPT, RESET_REQUEST = 2, 4
NEVER = 1 << 62
MASKED_RUN = 24
"""Instructions between looks at a mask that holds an interrupt back: Unicorn has no hook for its lifting."""


class Interrupts:
    """Only the first 32 interrupts, which are all that Espruino enables."""

    def __init__(self, cpu: Cpu, reset: Callable[[], None]) -> None:
        self.asleep = False
        self.handler_instructions = 0
        self.asserted = 0
        """The lines that peripherals hold high."""
        self._cpu = cpu
        self._reset = reset
        self._registers: dict[int, int] = {}
        self._enabled = self._pending = 0
        self._active: list[int] = []
        self._entered_at = 0
        self._interrupted_since_wait = False
        self._next_tick = NEVER

    def read(self, offset: int) -> int:
        if offset in (SET_ENABLE, CLEAR_ENABLE):
            return self._enabled
        if offset in (SET_PENDING, CLEAR_PENDING):
            return self._pending
        if offset == STATE:
            return self._active[-1] if self._active else 0
        return self._registers.get(offset, 0)

    def write(self, offset: int, value: int) -> None:
        self._registers[offset] = value
        if offset == SET_ENABLE:
            self._enabled |= value
        elif offset == CLEAR_ENABLE:
            self._enabled &= ~value
        elif offset == SET_PENDING:
            self._pending |= value
        elif offset == CLEAR_PENDING:
            self._pending &= ~value
        elif offset == TICK_CONTROL:
            self._wind_tick()
        elif offset == RESET_CONTROL and value & RESET_REQUEST:
            self._reset()
        if self._pending & self._enabled:
            self._cpu.stop_within(0)

    def pend(self, irq: int) -> None:
        self._pending |= 1 << irq
        self._cpu.stop_within(0)

    def drive(self, irq: int, high: bool) -> None:
        if high and not self.asserted >> irq & 1:
            self.pend(irq)
        self.asserted = self.asserted & ~(1 << irq) | high << irq

    def wait(self) -> None:
        """Sleeps until the next interrupt, unless one has come since the last wait."""
        self.asleep = not self._interrupted_since_wait
        self._interrupted_since_wait = False
        self._cpu.stop_within(0)

    def dispatch(self) -> int:
        """Leaves a handler that has returned and enters one that is due. Gives the instructions that may run next."""
        cpu = self._cpu
        if cpu.pc == HANDLER_RETURN:
            self._leave()
        due = self._due()
        if due:
            exception = min(due, key=self._priority)
            priority = self._priority(exception)
            if not self._active or priority < self._priority(self._active[-1]):
                if cpu.masks(priority):
                    self.asleep = False
                    return MASKED_RUN
                self._enter(exception)
        return self._next_tick - cpu.instructions if self._next_tick > cpu.instructions else NEVER

    def _due(self) -> list[int]:
        ready = self._pending & self._enabled
        due = [FIRST_IRQ + irq for irq in range(ready.bit_length()) if ready >> irq & 1]
        return [SYSTICK, *due] if self._cpu.instructions >= self._next_tick else due

    def _priority(self, exception: int) -> int:
        return self._registers.get(TICK_PRIORITY if exception == SYSTICK else PRIORITIES + exception - FIRST_IRQ, 0)

    def _wind_tick(self) -> None:
        # SysTick stands still while the CPU sleeps, so it is timed in instructions.
        running = self.read(TICK_CONTROL) & TICK_INTERRUPT
        self._next_tick = self._cpu.instructions + instructions_in(self.read(TICK_RELOAD)) if running else NEVER

    def _enter(self, exception: int) -> None:
        if exception == SYSTICK:
            self._wind_tick()
        else:
            self._pending &= ~(1 << exception - FIRST_IRQ)
        if not self._active:
            self._entered_at = self._cpu.instructions
        self._active.append(exception)
        self._interrupted_since_wait = not self.asleep
        self.asleep = False
        self._cpu.enter_handler(exception)

    def _leave(self) -> None:
        exception = self._active.pop()
        self._cpu.leave_handler()
        if exception != SYSTICK:
            self._pending |= self.asserted & 1 << exception - FIRST_IRQ
        if not self._active:
            self.handler_instructions += self._cpu.instructions - self._entered_at
