"""The I2C master, without DMA. The driver's parts answer it, whichever pins it is on."""

from typing import Iterator

from .peripheral import Core, Peripheral
from .timeline import SECOND

START_RX, START_TX, STOP, SUSPEND, RESUME = 0x000, 0x008, 0x014, 0x01C, 0x020
STOPPED, RECEIVED, SENT, ERROR = 0x104, 0x108, 0x11C, 0x124
SHORTCUTS, ERROR_SOURCE, RX_DATA, TX_DATA, FREQUENCY, ADDRESS = 0x200, 0x4C4, 0x518, 0x51C, 0x524, 0x588
STOP_AFTER_BYTE, ADDRESS_NACK = 2, 2


class Twi(Peripheral):
    def __init__(self, core: Core, address: int) -> None:
        super().__init__(core, address)
        self._written: bytearray | None = None
        self._unread: Iterator[int] | None = None

    def start_task(self, task: int) -> None:
        if task == START_TX:
            self._written, self._unread = bytearray(), None
        elif task == START_RX:
            answer = self._transfer(None)
            self._unread = None if answer is None else iter(answer)
        elif task in (STOP, SUSPEND) and self._written is not None:
            self._transfer(bytes(self._written))
            self._written = None
        if task in (START_RX, RESUME) and self._unread:
            self._receive(next(self._unread, 0xFF))
        if task == STOP:
            self._unread = None
            self.signal(STOPPED)

    def on_setting(self, offset: int, value: int) -> None:
        if offset == ERROR_SOURCE:
            self.registers[offset] = 0
        elif offset == TX_DATA and self._written is not None:
            # A part takes a write whole, so an empty one first asks whether it is there.
            if self._written or self._transfer(b"") is not None:
                self._written.append(value & 0xFF)
                self._clock_byte(SENT)
            else:
                self._written = None

    def _transfer(self, written: bytes | None) -> bytes | None:
        answer = self.core.world.i2c(self.read(ADDRESS), written)
        if answer is None:
            self.registers[ERROR_SOURCE] = ADDRESS_NACK
            self.signal(ERROR)
        return answer

    def _receive(self, byte: int) -> None:
        self.registers[RX_DATA] = byte
        self._clock_byte(RECEIVED)
        if self.read(SHORTCUTS) & STOP_AFTER_BYTE:
            self.start_task(STOP)

    def _clock_byte(self, event: int) -> None:
        # The program only polls meanwhile, so the time passes at once.
        self.core.timeline.idle(round(9 * SECOND / (self.read(FREQUENCY) * 16e6 / 2**32)))
        self.signal(event)
