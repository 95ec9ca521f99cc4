"""The UART, without DMA, and the line from it to an adapter. Each byte takes its ten bits' time."""

from collections import deque

from .peripheral import Core, Peripheral
from .timeline import SECOND
from .world import Adapter

START_RX, STOP_RX = 0x000, 0x004
RECEIVED, SENT, ERROR, RX_STOPPED = 0x108, 0x11C, 0x124, 0x144
ERROR_SOURCE, ENABLE, TX_PIN, RX_PIN, RX_DATA, TX_DATA, BAUD = 0x480, 0x500, 0x50C, 0x514, 0x518, 0x51C, 0x524
OVERRUN, FRAMING = 1, 4
FIFO_SIZE = 6
BAUD_TOLERANCE = 0.03


class Uart(Peripheral):
    def __init__(self, core: Core, address: int) -> None:
        super().__init__(core, address)
        self._receiving = self._line_busy = False
        self._fifo: deque[int] = deque()
        self._errors = 0

    def start_task(self, task: int) -> None:
        if task in (START_RX, STOP_RX):
            self._receiving = task == START_RX
        if task == STOP_RX:
            self.signal(RX_STOPPED)

    def read(self, offset: int) -> int:
        if offset == ERROR_SOURCE:
            return self._errors
        if offset != RX_DATA or not self._fifo:
            return super().read(offset)
        byte = self._fifo.popleft()
        if self._fifo:
            self.signal(RECEIVED)
        return byte

    def on_setting(self, offset: int, value: int) -> None:
        if offset == TX_DATA and self.read(ENABLE):
            self.core.timeline.after(round(10 * SECOND / self._baud()), lambda: self._finish_sending(value & 0xFF))
        elif offset == ERROR_SOURCE:
            self._errors &= ~value
        elif offset == ENABLE and not value:
            self._receiving = False
            self._fifo.clear()

    def feed(self) -> None:
        """Starts on what the adapter has yet to send. It sends regardless of XOFF."""
        if not self._line_busy:
            self._start_byte(self.core.timeline.now)

    def _start_byte(self, start: int) -> None:
        adapter = self.core.world.adapter
        self._line_busy = bool(adapter and adapter.unsent)
        if adapter and adapter.unsent:
            end = start + 10 * SECOND // adapter.baud
            self.core.timeline.at(end, lambda: self._finish_byte(end))

    def _finish_byte(self, end: int) -> None:
        if (adapter := self.core.world.adapter) and adapter.unsent:
            self._receive(adapter, adapter.unsent.pop(0))
        self._start_byte(end)

    def _receive(self, adapter: Adapter, byte: int) -> None:
        if not (self._receiving and self.read(ENABLE) and self.read(RX_PIN) == adapter.rx):
            return
        if not self._agrees_with(adapter) or len(self._fifo) == FIFO_SIZE:
            self._errors |= OVERRUN if self._agrees_with(adapter) else FRAMING
            return self.signal(ERROR)
        self._fifo.append(byte)
        if len(self._fifo) == 1:
            self.signal(RECEIVED)

    def _finish_sending(self, byte: int) -> None:
        adapter = self.core.world.adapter
        if adapter and self.read(TX_PIN) == adapter.tx and self._agrees_with(adapter):
            self.core.world.report("serial", data=f"{byte:02x}")
        self.signal(SENT)

    def _baud(self) -> float:
        return self.read(BAUD) * 16e6 / 2**32

    def _agrees_with(self, adapter: Adapter) -> bool:
        return abs(self._baud() / adapter.baud - 1) < BAUD_TOLERANCE
