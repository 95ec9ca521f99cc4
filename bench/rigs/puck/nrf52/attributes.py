"""The SoftDevice's names: the device's own, and the UUIDs and handles of its services."""

import struct

from .cpu import Cpu
from .events import SUCCESS

STANDARD_UUID, FIRST_VENDOR_UUID = 1, 2
RANDOM_STATIC = b"\x02"


class Attributes:
    def __init__(self, cpu: Cpu, address: bytes) -> None:
        self.value_handles: dict[int, int] = {}
        """By the characteristic's 16 bits of UUID. The next handle turns its notifications on."""
        self._cpu = cpu
        self._address = RANDOM_STATIC + address
        self._name = b""
        self._preferred_parameters = bytes(8)
        self._uuid_bases: list[bytes] = []
        self._last_handle = 0

    def set_address(self, address_at: int) -> int:
        self._address = self._cpu.read(address_at, len(self._address))
        return SUCCESS

    def get_address(self, address_at: int) -> int:
        self._cpu.write(address_at, self._address)
        return SUCCESS

    def set_name(self, _permissions_at: int, name_at: int, length: int) -> int:
        self._name = self._cpu.read(name_at, length)
        return SUCCESS

    def get_name(self, name_at: int, length_at: int) -> int:
        (room,) = self._cpu.load(length_at, "H")
        if name_at:
            self._cpu.write(name_at, self._name[:room])
        self._cpu.store(length_at, "H", len(self._name))
        return SUCCESS

    def get_appearance(self, appearance_at: int) -> int:
        self._cpu.store(appearance_at, "H", 0)
        return SUCCESS

    def set_preferred_parameters(self, parameters_at: int) -> int:
        self._preferred_parameters = self._cpu.read(parameters_at, 8)
        return SUCCESS

    def get_preferred_parameters(self, parameters_at: int) -> int:
        self._cpu.write(parameters_at, self._preferred_parameters)
        return SUCCESS

    def add_uuid_base(self, base_at: int, kind_at: int) -> int:
        self._cpu.store(kind_at, "B", FIRST_VENDOR_UUID + len(self._uuid_bases))
        self._uuid_bases.append(self._cpu.read(base_at, 16))
        return SUCCESS

    def encode_uuid(self, uuid_at: int, length_at: int, encoded_at: int) -> int:
        short, kind = self._cpu.load(uuid_at, "HB")
        encoded = struct.pack("<H", short)
        if kind != STANDARD_UUID:
            base = self._uuid_bases[kind - FIRST_VENDOR_UUID]
            encoded = base[:12] + encoded + base[14:]
        self._cpu.store(length_at, "B", len(encoded))
        if encoded_at:
            self._cpu.write(encoded_at, encoded)
        return SUCCESS

    def add_service(self, _kind: int, _uuid_at: int, handle_at: int) -> int:
        self._last_handle += 1
        self._cpu.store(handle_at, "H", self._last_handle)
        return SUCCESS

    def add_characteristic(self, _service: int, _metadata_at: int, value_at: int, handles_at: int) -> int:
        (uuid_at,) = self._cpu.load(value_at, "I")
        (uuid,) = self._cpu.load(uuid_at, "H")
        self._last_handle += 3
        self.value_handles[uuid] = self._last_handle - 1
        self._cpu.store(handles_at, "4H", self._last_handle - 1, 0, self._last_handle, 0)
        return SUCCESS
