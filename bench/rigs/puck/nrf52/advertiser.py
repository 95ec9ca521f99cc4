"""The SoftDevice's advertising."""

import ctypes

from .events import INVALID_LENGTH, INVALID_PARAMETER, INVALID_STATE, SUCCESS, Events
from .peripheral import Core
from .timeline import MICROSECOND, MILLISECOND, NO_ALARM

UNIT = 625 * MICROSECOND
CONNECTABLE, SCANNABLE, NOT_CONNECTABLE = 0, 2, 3
SHORTEST = {CONNECTABLE: 0x20, SCANNABLE: 0xA0, NOT_CONNECTABLE: 0xA0}
"""Bluetooth 4.2 lets only a connectable advert repeat in under 100 ms."""
LONGEST, MOST_BYTES = 0x4000, 31
POWERS = (-40, -30, -20, -16, -12, -8, -4, 0, 3, 4)
MOST_DELAY = 10 * MILLISECOND
"""The link layer adds a random delay to each interval."""


class Advertiser:
    def __init__(self, core: Core, events: Events) -> None:
        self._core = core
        self._events = events
        self._data = b""
        self._kind = self._interval = self._power = 0
        self._alarm = NO_ALARM

    @property
    def connectable(self) -> bool:
        return bool(self._interval) and self._kind == CONNECTABLE

    def set_data(self, data_at: int, length: int, _response_at: int, response_length: int) -> int:
        if max(length, response_length) > MOST_BYTES:
            return INVALID_LENGTH
        if data_at:
            self._data = self._core.cpu.read(data_at, length)
            self._report("radio", call="data")
        return SUCCESS

    def set_power(self, argument: int) -> int:
        power = ctypes.c_int8(argument).value
        if power not in POWERS:
            return INVALID_PARAMETER
        self._power = power
        self._report("radio", call="power")
        return SUCCESS

    def start(self, parameters_at: int) -> int:
        kind, interval = self._core.cpu.load(parameters_at, "B9xH")
        if self._interval:
            return INVALID_STATE
        if kind not in SHORTEST or not SHORTEST[kind] <= interval <= LONGEST:
            self._report("radio", call="refused")
            return INVALID_PARAMETER
        self._kind, self._interval = kind, interval * UNIT
        self._report("radio", call="start")
        self._send_after(0)
        return SUCCESS

    def stop(self) -> int:
        if not self._interval:
            return INVALID_STATE
        self._alarm.cancel()
        self._report("radio", call="stop")
        self._interval = 0
        return SUCCESS

    def _send_after(self, cycles: int) -> None:
        self._alarm = self._core.timeline.after(cycles + self._core.world.random.randrange(MOST_DELAY), self._send)

    def _send(self) -> None:
        self._report("advert")
        self._events.post_radio_idle()
        self._send_after(self._interval)

    def _report(self, kind: str, **details: object) -> None:
        self._core.world.report(
            kind,
            data=self._data.hex(),
            interval=self._interval / MILLISECOND,
            power=self._power,
            connectable=self.connectable,
            **details,
        )
