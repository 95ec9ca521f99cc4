"""How the SoftDevice speaks to the application: result codes, event queues and two software interrupts."""

import struct
from collections import deque

from .peripheral import Core

SUCCESS, NOT_FOUND, INVALID_PARAMETER, INVALID_STATE, INVALID_LENGTH, DATA_SIZE = 0, 5, 7, 8, 9, 12
RADIO_IRQ, EVENT_IRQ = 21, 22
FLASH_DONE = 2
CONNECTION_HANDLE = 0


class Events:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._system: deque[int] = deque()
        self._bluetooth: deque[bytes] = deque()

    def post_flash_done(self) -> None:
        self._system.append(FLASH_DONE)
        self._core.interrupts.pend(EVENT_IRQ)

    def post_bluetooth(self, kind: int, body: bytes) -> None:
        self._bluetooth.append(struct.pack("<HHH", kind, 6 + len(body), CONNECTION_HANDLE) + body)
        self._core.interrupts.pend(EVENT_IRQ)

    def post_radio_idle(self) -> None:
        """Follows each advert and each connection event."""
        self._core.interrupts.pend(RADIO_IRQ)

    def get_system(self, event_at: int) -> int:
        if not self._system:
            return NOT_FOUND
        self._core.cpu.store(event_at, "I", self._system.popleft())
        return SUCCESS

    def get_bluetooth(self, event_at: int, length_at: int) -> int:
        if not self._bluetooth:
            return NOT_FOUND
        event = self._bluetooth.popleft()
        self._core.cpu.write(event_at, event)
        self._core.cpu.store(length_at, "H", len(event))
        return SUCCESS
