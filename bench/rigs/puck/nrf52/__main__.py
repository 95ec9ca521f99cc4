"""Serves the driver: `python3 -m nrf52 IMAGE.elf METER.so SEED ADDRESS`.

Each line of input is a JSON list of a command's name and arguments. Each is answered by one line, which has its result
and what has happened meanwhile. During a run the rig may first ask about an I2C transfer. Bytes travel as hex."""

import json
import math
import sys
from pathlib import Path

from .board import Board
from .connection import UNIT
from .cpu import Fault
from .image import read_image
from .timeline import MILLISECOND
from .world import Adapter


class Commands:
    def __init__(self, board: Board) -> None:
        self._board = board

    def run(self, until: float) -> None:
        self._board.run_until(math.ceil(until * MILLISECOND))

    def power(self, on: bool) -> None:
        if on:
            self._board.power_on()
        else:
            self._board.power_off()

    def sense(self, volts: float, celsius: float) -> None:
        self._board.world.volts, self._board.world.celsius = volts, celsius

    def drive(self, pin: int, high: bool | None) -> None:
        if high is None:
            self._board.world.levels.pop(pin, None)
        else:
            self._board.world.levels[pin] = high
        self._board.chip.gpio.settle()

    def program(self, address: int, data: str) -> None:
        content = bytes.fromhex(data)
        self._board.cpu.flash[address : address + len(content)] = content
        self._board.cpu.forget_code(address, len(content))

    def read(self, address: int, length: int) -> str:
        return self._board.cpu.read(address, length).hex()

    def tear(self, steps: int | None) -> None:
        self._board.world.flash_steps_left = steps

    def stack(self) -> dict[str, int]:
        return self._board.stack()

    def connectable(self) -> bool:
        return self._board.chip.softdevice.advertiser.connectable

    def connect(self, interval: float | None, mtu: int) -> bool:
        return self._board.chip.softdevice.connect(round(interval * MILLISECOND / UNIT) if interval else None, mtu)

    def write(self, packet: str) -> None:
        self._board.chip.softdevice.connection.write(bytes.fromhex(packet))

    def disconnect(self) -> None:
        self._board.chip.softdevice.connection.end()

    def wire(self, baud: int, rx: int, tx: int) -> None:
        self._board.world.adapter = Adapter(baud, rx, tx)
        self.drive(rx, True)

    def send(self, data: str) -> None:
        if adapter := self._board.world.adapter:
            adapter.unsent += bytes.fromhex(data)
            self._board.chip.uart.feed()


def say(message: object) -> None:
    print(json.dumps(message), flush=True)


def ask_i2c(address: int, written: bytes | None) -> bytes | None:
    say(board.counts() | {"i2c": {"address": address, "written": None if written is None else written.hex()}})
    answer = json.loads(sys.stdin.readline())
    return None if answer is None else bytes.fromhex(answer)


def serve() -> None:
    commands = Commands(board)
    while line := sys.stdin.readline():
        name, *arguments = json.loads(line)
        try:
            outcome = {"result": getattr(commands, name)(*arguments)}
        except Fault as fault:
            board.power_off()
            outcome = {"fault": str(fault)}
        say({**outcome, **board.counts(), "powered": board.powered, "reports": board.reports})
        board.reports.clear()


elf, meter, seed, device_address = sys.argv[1:]
board = Board(read_image(Path(elf)), Path(meter), int(seed), bytes.fromhex(device_address)[::-1], ask_i2c)
serve()
