"""Stands in for Nordic's S132 version 3, by answering the supervisor calls that Espruino makes to it."""

from typing import Callable

from .advertiser import Advertiser
from .attributes import Attributes
from .connection import Connection
from .cpu import Fault
from .events import EVENT_IRQ, NOT_FOUND, SUCCESS, Events
from .flash import WORD, Flash
from .interrupts import PRIORITIES
from .peripheral import Core
from .timers import START, STOP, RealTimeCounter

EVENT_PRIORITY = 6 << 5
RANDOM_POOL = 64


def _accept() -> int:
    return SUCCESS


def _find_nothing() -> int:
    return NOT_FOUND


class SoftDevice:
    def __init__(self, core: Core, flash: Flash, counter: RealTimeCounter) -> None:
        self._core = core
        self._flash = flash
        self._counter = counter
        self._events = events = Events(core)
        self._attributes = attributes = Attributes(core.cpu, core.world.address)
        self.advertiser = advertiser = Advertiser(core, events)
        self.connection = connection = Connection(core, events, attributes)
        # Each takes as many of the four argument registers as it names.
        self._calls: dict[int, Callable[..., int]] = {
            0x10: self._enable,
            0x11: self._disable,
            0x28: self._erase_page,
            0x29: self._write_flash,
            0x2F: self._count_random_bytes,
            0x30: self._get_random_bytes,
            0x3A: _accept,  # power_gpregret_set
            0x3C: self._get_retained_register,
            0x3D: _accept,  # power_dcdc_mode_set
            0x3E: self._wait,
            0x3F: _accept,  # clock_hfclk_request
            0x40: _accept,  # clock_hfclk_release
            0x42: _accept,  # radio_notification_cfg_set
            0x48: events.get_system,
            0x49: self._get_temperature,
            0x60: _accept,  # ble_enable
            0x61: events.get_bluetooth,
            0x63: attributes.add_uuid_base,
            0x65: attributes.encode_uuid,
            0x68: _accept,  # ble_opt_set
            0x6C: attributes.set_address,
            0x6D: attributes.get_address,
            0x6E: _accept,  # ble_gap_whitelist_set
            0x6F: _accept,  # ble_gap_device_identities_set
            0x72: advertiser.set_data,
            0x73: advertiser.start,
            0x74: advertiser.stop,
            0x75: connection.update_parameters,
            0x76: connection.disconnect,
            0x77: advertiser.set_power,
            0x79: attributes.get_appearance,
            0x7A: attributes.set_preferred_parameters,
            0x7B: attributes.get_preferred_parameters,
            0x7C: attributes.set_name,
            0x7D: attributes.get_name,
            0x89: _accept,  # ble_gap_rssi_stop
            0xA0: attributes.add_service,
            0xA2: attributes.add_characteristic,
            0xA6: connection.notify,
            0xA9: _accept,  # ble_gatts_sys_attr_set
            0xAB: _find_nothing,  # ble_gatts_initial_user_handle_get
            0xAD: _accept,  # ble_gatts_exchange_mtu_reply
        }

    def call(self, number: int, arguments: list[int]) -> int:
        if number not in self._calls:
            raise Fault(f"the rig has no model of SoftDevice call {number:#x}")
        answer = self._calls[number]
        return answer(*arguments[: answer.__code__.co_argcount - hasattr(answer, "__self__")])

    def connect(self, units: int | None, mtu: int) -> bool:
        if not self.advertiser.connectable:
            return False
        self.advertiser.stop()
        self.connection.accept(units, mtu)
        return True

    def _enable(self) -> int:
        self._core.interrupts.write(PRIORITIES + EVENT_IRQ, EVENT_PRIORITY)
        self._counter.start_task(self._counter.CLEAR)
        self._counter.start_task(START)
        return SUCCESS

    def _disable(self) -> int:
        self.advertiser.stop()
        self._counter.start_task(STOP)
        return SUCCESS

    def _wait(self) -> int:
        self._core.interrupts.wait()
        return SUCCESS

    def _erase_page(self, page: int) -> int:
        self._core.world.report("flash", words=0)
        self._flash.erase(page)
        self._events.post_flash_done()
        return SUCCESS

    def _write_flash(self, address: int, source: int, words: int) -> int:
        self._core.world.report("flash", words=words)
        self._flash.write(address, self._core.cpu.read(source, words * WORD))
        self._events.post_flash_done()
        return SUCCESS

    def _count_random_bytes(self, count_at: int) -> int:
        self._core.cpu.store(count_at, "B", RANDOM_POOL)
        return SUCCESS

    def _get_random_bytes(self, bytes_at: int, count: int) -> int:
        self._core.cpu.write(bytes_at, self._core.world.random.randbytes(count))
        return SUCCESS

    def _get_retained_register(self, _which: int, value_at: int) -> int:
        self._core.cpu.store(value_at, "I", 0)
        return SUCCESS

    def _get_temperature(self, quarters_at: int) -> int:
        self._core.cpu.store(quarters_at, "i", round(self._core.world.celsius * 4))
        return SUCCESS
