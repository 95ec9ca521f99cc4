"""A central's connection to the Nordic UART service. Packets move only at connection events, and none is lost."""

import struct
from collections import deque

from .attributes import Attributes
from .events import DATA_SIZE, INVALID_STATE, SUCCESS, Events
from .peripheral import Core
from .timeline import MICROSECOND, NO_ALARM

UNIT, FASTEST, SUPERVISION_TIMEOUT = 1250 * MICROSECOND, 6, 400
SENT, CONNECTED, DISCONNECTED, PARAMETERS_UPDATED, WRITTEN, MTU_REQUESTED = 0x01, 0x10, 0x11, 0x12, 0x50, 0x55
BY_CENTRAL, BY_BOARD = 0x13, 0x16
TO_BOARD, FROM_BOARD = 2, 3
PERIPHERAL_ROLE, WRITE_REQUEST = 1, 1
DEFAULT_MTU, ATT_HEADER = 23, 3
NO_TX_PACKETS, TX_PACKETS = 0x3004, 6
CENTRAL_ADDRESS = bytes.fromhex("020100000000c0")
PADDING = bytes(2)
"""Before the parameters of a GAP or common event, which are aligned for pointers."""


class Connection:
    def __init__(self, core: Core, events: Events, attributes: Attributes) -> None:
        self.open = False
        self._core = core
        self._events = events
        self._attributes = attributes
        self._units = FASTEST
        self._fixed_interval = self._response_due = self._ending = False
        self._mtu = DEFAULT_MTU
        self._writes: deque[bytes] = deque()
        self._notifications: list[bytes] = []
        self._alarm = NO_ALARM

    def accept(self, units: int | None, mtu: int) -> None:
        """With no interval given, the central grants each that the board asks for."""
        self.open, self._response_due, self._ending = True, False, False
        self._units, self._fixed_interval, self._mtu = units or FASTEST, bool(units), mtu
        self._events.post_bluetooth(
            CONNECTED, PADDING + CENTRAL_ADDRESS + bytes([PERIPHERAL_ROLE]) + self._parameters()
        )
        if mtu != DEFAULT_MTU:
            self._events.post_bluetooth(MTU_REQUESTED, struct.pack("<H", mtu))
        self._post_write(self._attributes.value_handles[FROM_BOARD] + 1, b"\x01\x00")
        self._schedule(self._core.timeline.now)

    def write(self, packet: bytes) -> None:
        if self.open:
            self._writes.append(packet)

    def end(self, reason: int = BY_CENTRAL) -> None:
        if self.open:
            self.open = False
            self._alarm.cancel()
            self._writes.clear()
            self._notifications.clear()
            self._events.post_bluetooth(DISCONNECTED, PADDING + bytes([reason]))
            self._core.world.report("disconnected")

    def disconnect(self) -> int:
        self._ending = True
        return SUCCESS if self.open else INVALID_STATE

    def update_parameters(self, _handle: int, parameters_at: int) -> int:
        if not self.open:
            return INVALID_STATE
        if parameters_at and not self._fixed_interval:
            (self._units,) = self._core.cpu.load(parameters_at, "2xH")
        self._events.post_bluetooth(PARAMETERS_UPDATED, PADDING + self._parameters())
        return SUCCESS

    def notify(self, _handle: int, parameters_at: int) -> int:
        cpu = self._core.cpu
        length_at, data_at = cpu.load(parameters_at, "8xII")
        (length,) = cpu.load(length_at, "H")
        if not self.open:
            return INVALID_STATE
        if length > self._mtu - ATT_HEADER:
            return DATA_SIZE
        if len(self._notifications) == TX_PACKETS:
            return NO_TX_PACKETS
        self._notifications.append(cpu.read(data_at, length))
        return SUCCESS

    def _parameters(self) -> bytes:
        return struct.pack("<4H", self._units, self._units, 0, SUPERVISION_TIMEOUT)

    def _post_write(self, handle: int, data: bytes) -> None:
        self._events.post_bluetooth(WRITTEN, struct.pack("<H4xB3xH", handle, WRITE_REQUEST, len(data)) + data)

    def _schedule(self, last: int) -> None:
        # Events that fell while the flash had the CPU halted are skipped.
        interval = self._units * UNIT
        due = last + ((self._core.timeline.now - last) // interval + 1) * interval
        self._alarm = self._core.timeline.at(due, lambda: self._meet(due))

    def _meet(self, now: int) -> None:
        self._pass_write()
        self._pass_notifications()
        self._events.post_radio_idle()
        self._schedule(now)
        if self._ending:
            self.end(BY_BOARD)

    def _pass_write(self) -> None:
        """A write takes one event, and its response the next."""
        if self._response_due:
            self._response_due = False
            self._core.world.report("written")
        elif self._writes:
            self._response_due = True
            self._post_write(self._attributes.value_handles[TO_BOARD], self._writes.popleft())

    def _pass_notifications(self) -> None:
        for packet in self._notifications:
            self._core.world.report("notified", data=packet.hex())
        if self._notifications:
            self._events.post_bluetooth(SENT, PADDING + bytes([len(self._notifications)]))
            self._notifications.clear()
