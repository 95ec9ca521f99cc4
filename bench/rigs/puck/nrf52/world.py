"""What lies outside the chip, and so outlasts a reset."""

import random
from dataclasses import dataclass, field
from typing import Callable, Protocol


class Report(Protocol):
    def __call__(self, kind: str, **details: object) -> None:
        """Tells the driver that something has just happened."""


@dataclass
class Adapter:
    """A serial adapter on two pins. The names are the board's view."""

    baud: int
    rx: int
    tx: int
    unsent: bytearray = field(default_factory=bytearray)


@dataclass
class World:
    random: random.Random
    report: Report
    i2c: Callable[[int, bytes | None], bytes | None]
    """Writes to an address, or with None reads from it. None comes back for a NACK."""
    address: bytes
    """The Bluetooth address, low byte first."""
    volts: float = 3.0
    celsius: float = 21.5
    levels: dict[int, bool] = field(default_factory=dict)
    """The pins that something outside drives."""
    adapter: Adapter | None = None
    flash_steps_left: int | None = None
    """Words written and pages erased before the one in which the power fails."""
