"""Reads a firmware image from its ELF file."""

import struct
from dataclasses import dataclass
from pathlib import Path

FLASH_SIZE = 0x80000
RAM, RAM_SIZE = 0x20000000, 0x10000
APPLICATION = 0x1F000
"""The vector table's address. The SoftDevice would lie below it."""

LOAD = 1


@dataclass(frozen=True)
class Image:
    flash: bytes
    stack: range
    """From the end of the static data up to the first stack pointer."""


def read_image(path: Path) -> Image:
    elf = path.read_bytes()
    if not elf.startswith(b"\x7fELF\x01\x01"):
        raise ValueError(f"{path} is not a 32-bit ELF file")
    table, entry_size, entries = struct.unpack_from("<I10xHH", elf, 28)
    flash = bytearray(b"\xff" * FLASH_SIZE)
    ends = []
    for entry in range(table, table + entries * entry_size, entry_size):
        kind, offset, address, stored_at, stored_size, size = struct.unpack_from("<6I", elf, entry)
        if kind == LOAD:
            flash[stored_at : stored_at + stored_size] = elf[offset : offset + stored_size]
            ends.append(address + size)
    (stack_top,) = struct.unpack_from("<I", flash, APPLICATION)
    if len(flash) != FLASH_SIZE or not RAM < stack_top <= RAM + RAM_SIZE:
        raise ValueError(f"{path} is not an image for a Puck.js")
    return Image(bytes(flash), range(max(end for end in ends if end < stack_top), stack_top))
