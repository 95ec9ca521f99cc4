"""The Cortex-M4 and its memories, on Unicorn."""

import ctypes
import struct
from pathlib import Path
from typing import Any, Callable

import unicorn
from unicorn import arm_const as arm
from unicorn.unicorn import _uc as library

from .image import APPLICATION, FLASH_SIZE, RAM, RAM_SIZE

HANDLER_RETURN = 0x1000
"""Where an interrupt handler returns to. The meter stops there."""

FACTORY, USER_CONFIGURATION = 0x10000000, 0x10001000
REGISTER_SPACES = {0x40000000: 0x40000, 0x50000000: 0x1000, 0xE0000000: 0x10000, 0xF0000000: 0x1000}
CORE_REGISTERS = [getattr(arm, f"UC_ARM_REG_R{number}") for number in range(15)] + [arm.UC_ARM_REG_XPSR]
ARGUMENTS = CORE_REGISTERS[:4]
SUPERVISOR_CALL = 2
IT_STATE = 0x0600FC00
EXCEPTION_FRAME = 104
"""Bytes that the core stacks for an interrupt, with the floating-point registers."""
INTERRUPT_STATE = 0xE000ED04
"""Espruino reads this while it waits for room to transmit. Only an interrupt changes it."""
LONGEST_WAITING_LOOP = 16


class Fault(Exception):
    """The program did what would crash a board, or what the rig has no model for."""


class Meter(ctypes.Structure):
    """As in meter.c."""

    _fields_ = [
        ("instructions", ctypes.c_uint64),
        ("limit", ctypes.c_uint64),
        ("flash", ctypes.c_void_p),
        ("ram", ctypes.c_void_p),
        ("stop", ctypes.c_void_p),
    ]


class Cpu:
    def __init__(
        self,
        meter_library: Path,
        read_register: Callable[[int], int],
        write_register: Callable[[int, int], None],
        supervisor_call: Callable[[int, list[int]], int],
    ) -> None:
        self.flash = bytearray(FLASH_SIZE)
        self.ram = bytearray(RAM_SIZE)
        self.pc = 0
        self._read_register, self._write_register = read_register, write_register
        self._supervisor_call = supervisor_call
        self._end = 0
        self._contacts = 0
        """Register accesses and supervisor calls so far."""
        self._interrupted: list[tuple[int, object]] = []
        self._engine = engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        engine.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        flash = self._map(0, self.flash, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        ram = self._map(RAM, self.ram, unicorn.UC_PROT_ALL)
        engine.mem_map(FACTORY, 0x2000)
        self.write(FACTORY, b"\xff" * 0x2000)
        for base, size in REGISTER_SPACES.items():
            engine.mmio_map(base, size, self._on_read, base, self._on_write, base)
        engine.hook_add(unicorn.UC_HOOK_INTR, self._on_exception)
        self._meter = Meter(0, 0, flash, ram, ctypes.cast(library.uc_emu_stop, ctypes.c_void_p))
        self._hook_blocks(ctypes.CDLL(str(meter_library)).on_block)
        self._at_reset = engine.context_save()

    def _map(self, address: int, memory: bytearray, access: int) -> int:
        pointer = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        self._engine.mem_map_ptr(address, len(memory), access, pointer)
        return pointer

    def _hook_blocks(self, native_hook: object) -> None:
        # The binding takes only Python hooks, which are a hundred times too slow for this one.
        everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
        handle, meter = ctypes.byref(ctypes.c_size_t()), ctypes.byref(self._meter)
        if library.uc_hook_add(self._engine._uch, handle, unicorn.UC_HOOK_BLOCK, native_hook, meter, *everywhere):
            raise RuntimeError("Unicorn refused the meter")

    def _on_read(self, _engine: object, offset: int, _width: int, base: int) -> int:
        if base + offset == INTERRUPT_STATE:
            self._meter.limit = 0
        else:
            self._contacts += 1
        return self._read_register(base + offset)

    def _on_write(self, _engine: object, offset: int, _width: int, value: int, base: int) -> None:
        self._contacts += 1
        self._write_register(base + offset, value)

    def _on_exception(self, engine: Any, number: int, _: None) -> None:
        self._contacts += 1
        pc = engine.reg_read(arm.UC_ARM_REG_PC)
        if number != SUPERVISOR_CALL:
            raise Fault(f"CPU exception {number} at {pc:#x}")
        result = self._supervisor_call(self.flash[pc - 2], [engine.reg_read(register) for register in ARGUMENTS])
        engine.reg_write(arm.UC_ARM_REG_R0, result)

    @property
    def instructions(self) -> int:
        """Since the rig started, to the end of the block that is running."""
        return int(self._meter.instructions)

    def read(self, address: int, length: int) -> bytes:
        return bytes(self._engine.mem_read(address, length))

    def write(self, address: int, data: bytes) -> None:
        self._engine.mem_write(address, data)

    def load(self, address: int, layout: str) -> tuple[int, ...]:
        return struct.unpack("<" + layout, self.read(address, struct.calcsize("<" + layout)))

    def store(self, address: int, layout: str, *values: int) -> None:
        self.write(address, struct.pack("<" + layout, *values))

    def forget_code(self, address: int, length: int) -> None:
        """Drops what Unicorn has translated from memory that has changed behind its back."""
        self._engine.ctl_remove_cache(address, address + length)

    def reset(self) -> None:
        self._engine.context_restore(self._at_reset)
        self._interrupted.clear()
        self.forget_code(RAM, RAM_SIZE)
        stack_top, self.pc = self.load(APPLICATION, "II")
        self._engine.reg_write(arm.UC_ARM_REG_SP, stack_top)

    def run(self, instructions: int) -> None:
        """Runs whole blocks, until this many instructions are done, a handler returns, or `stop_within` says."""
        self._end = self._meter.instructions + instructions
        while self._may_run():
            start = self.instructions
            self._run_slice(instructions)
            # Only a read of the interrupt state ends a slice with time to spare.
            if self._may_run() and self.instructions - start <= LONGEST_WAITING_LOOP:
                self._skip_waiting()

    def stop_within(self, instructions: int) -> None:
        self._end = min(self._end, self._meter.instructions + instructions)
        self._meter.limit = min(self._meter.limit, self._end)

    def _may_run(self) -> bool:
        return self.instructions < self._end and self.pc != HANDLER_RETURN

    def _state(self) -> object:
        return self._contacts, bytes(self.ram), [self._engine.reg_read(register) for register in CORE_REGISTERS]

    def _run_slice(self, instructions: int) -> None:
        self._meter.limit = min(self._end, self._meter.instructions + instructions)
        try:
            self._engine.emu_start(self.pc | 1, 0)
        except unicorn.UcError as error:
            raise Fault(f"{error} near {self._engine.reg_read(arm.UC_ARM_REG_PC):#x}") from error
        self.pc = self._engine.reg_read(arm.UC_ARM_REG_PC)
        if self.pc < APPLICATION and not (self._interrupted and self.pc == HANDLER_RETURN):
            raise Fault(f"a jump to {self.pc:#x}")

    def _skip_waiting(self) -> None:
        """A loop that comes round to the same state will do so until an interrupt: its turns are counted, not run."""
        pc, start = self.pc, self.instructions
        state = self._state()
        for _ in range(LONGEST_WAITING_LOOP):
            self._run_slice(1)
            if not self._may_run():
                return
            if self.pc == pc:
                if self._state() == state:
                    turn = self.instructions - start
                    self._meter.instructions += (self._end - self.instructions) // turn * turn
                return

    def masks(self, priority: int) -> bool:
        """Whether an interrupt of this priority must wait."""
        read = self._engine.reg_read
        threshold = read(arm.UC_ARM_REG_BASEPRI)
        return bool(0 < threshold <= priority or read(arm.UC_ARM_REG_PRIMASK) or read(arm.UC_ARM_REG_XPSR) & IT_STATE)

    def enter_handler(self, exception: int) -> None:
        engine = self._engine
        self._interrupted.append((self.pc, engine.context_save()))
        engine.reg_write(arm.UC_ARM_REG_SP, (engine.reg_read(arm.UC_ARM_REG_SP) - EXCEPTION_FRAME) & ~7)
        engine.reg_write(arm.UC_ARM_REG_LR, HANDLER_RETURN | 1)
        engine.reg_write(arm.UC_ARM_REG_IPSR, exception)
        (self.pc,) = self.load(APPLICATION + 4 * exception, "I")

    def leave_handler(self) -> None:
        self.pc, context = self._interrupted.pop()
        self._engine.context_restore(context)
