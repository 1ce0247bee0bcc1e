"""An emulated Cortex-M0+ with the peripherals of image/board.h, and traces of what it runs."""

import ctypes
import struct
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import unicorn
from images import BOARD, COMMANDS, FLASH, RAM, Image
from unicorn import arm_const as arm

CODE_SIZE = 0x10000
RAM_SIZE = 0x20000
STACK_TOP = RAM + RAM_SIZE - 0x100
SCRATCH = STACK_TOP + 0x80
# Passing arguments through memory is several times faster than setting registers from Python.
# ldr r0, =ARGUMENTS; mov sp, r0; pop {r0-r4}; blx r4; str r0, [sp]; wfi
CALLER, ARGUMENTS, IMAGE = 0x100, STACK_TOP - 20, 0x1000
CALLER_CODE = struct.pack("<6HI", 0x4802, 0x4685, 0xBC1F, 0x47A0, 0x9000, 0xBF30, ARGUMENTS)
# Each register of `struct board`: its offset and its format.
REGISTERS = {
    "sensor": (0, "<Q"),
    "sensor_fault": (8, "<I"),
    "clock_us": (12, "<I"),
    "bus_state": (16, "<I"),
    "sleep_us": (28, "<I"),
    "received": (32, "<II8sI"),
}
SENT_FULL, ERASE = 16, 20

Block = tuple[int, int]  # The address and the bytes of instructions that run one after another.
Frame = tuple[int, bytes]


class WrongResult(Exception):
    """The firmware did not do what the model says, so its figures mean nothing."""


def expect(what: str, found: object, expected: object) -> None:
    if found != expected:
        raise WrongResult(f"{what}: found {found!r}, expected {expected!r}")


def words(value: int) -> tuple[int, int]:
    """A 64-bit argument, as the two words that carry it."""
    return value & 0xFFFFFFFF, value >> 32 & 0xFFFFFFFF


class Machine:
    """Two cores on one memory: a watched one for what is measured, a fast one for the rest."""

    def __init__(self, image: Image, block_size: int = 2048) -> None:
        self.image = image
        self.sent: list[Frame] = []
        self.erases = 0
        self._block_size = block_size
        self._mailbox = bytearray(20)
        self.length = cache(self._length)
        self._starts = [function.address for function in image.functions]
        self._blocks: list[Block] = []
        self.on_block: Callable[[Block], None] = self._blocks.append
        self.code, self.ram = bytearray(CODE_SIZE), bytearray(RAM_SIZE)
        self.flash, self._board = bytearray(b"\xff" * 2 * block_size), bytearray(0x1000)
        self._fast, self._watched = self._make_core(), self._make_core()
        self._watched.hook_add(unicorn.UC_HOOK_BLOCK, self._enter_block, None, IMAGE, CODE_SIZE)
        self.code[CALLER : CALLER + len(CALLER_CODE)] = CALLER_CODE
        self.power_on()

    def _make_core(self) -> Any:
        emulator: Any = unicorn  # Its classes have no type annotations.
        core = emulator.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        core.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)
        data = unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE
        for address, memory, rights in (
            (0, self.code, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC),
            (RAM, self.ram, data),
            (FLASH, self.flash, data),
            (BOARD, self._board, data),
        ):
            pointer = ctypes.addressof(ctypes.c_char.from_buffer(memory))
            core.mem_map_ptr(address, len(memory), rights, pointer)
        core.mmio_map(COMMANDS, 0x1000, lambda *_: 0, None, self._command, None)
        return core

    def _enter_block(self, _core: object, address: int, size: int, _data: object) -> None:
        self.on_block((address, size))

    def _command(self, _core: object, offset: int, _size: int, value: int, _data: object) -> None:
        if offset == ERASE:
            self.flash[value : value + self._block_size] = b"\xff" * self._block_size
            self.erases += 1
        elif offset == SENT_FULL:
            identifier, length, data = struct.unpack_from("<II8s", self._mailbox)
            self.sent.append((identifier, data[:length]))
        else:
            struct.pack_into("<I", self._mailbox, offset, value)

    def power_on(self) -> None:
        self.ram[:] = bytes(RAM_SIZE)
        for address, data in self.image.segments:
            memory, start = (self.ram, address - RAM) if address >= RAM else (self.code, address)
            memory[start : start + len(data)] = data

    def set(self, register: str, *values: int | bytes) -> None:
        offset, layout = REGISTERS[register]
        struct.pack_into(layout, self._board, offset, *values)

    def get(self, register: str) -> int:
        offset, layout = REGISTERS[register]
        return int(struct.unpack_from(layout, self._board, offset)[0])

    def deliver(self, identifier: int, data: bytes) -> None:
        self.set("received", identifier, len(data), data, 1)

    def scratch(self, count: int) -> tuple[int, ...]:
        """The 64-bit numbers that a call left at SCRATCH."""
        return struct.unpack_from(f"<{count}q", self.ram, SCRATCH - RAM)

    def stack_depth(self) -> int:
        return STACK_TOP - int(self._watched.reg_read(arm.UC_ARM_REG_SP))

    def call(self, function: str, *arguments: int, watched: bool = False) -> int:
        padded = *arguments, 0, 0, 0, 0, 0, 0
        entry = self.image.address[function] | 1
        struct.pack_into("<7I", self.ram, ARGUMENTS - RAM, *padded[:4], entry, *padded[4:6])
        (self._watched if watched else self._fast).emu_start(CALLER | 1, 0)
        return int(struct.unpack_from("<I", self.ram, STACK_TOP - RAM)[0])

    def trace(self, function: str, *arguments: int) -> tuple[int, "Trace"]:
        """Calls a function. Returns its result and what ran, from its entry to its return."""
        self._blocks.clear()
        result = self.call(function, *arguments, watched=True)
        return result, Trace(self, list(self._blocks))

    def opcodes(self, block: Block) -> Iterator[int]:
        """The first halfword of each instruction."""
        address, size = block
        end = address + size
        while address < end:
            opcode = self.code[address] | self.code[address + 1] << 8
            yield opcode
            address += 4 if opcode >= 0xE800 else 2

    def _length(self, block: Block) -> int:
        return sum(1 for _ in self.opcodes(block))

    def function_at(self, address: int) -> str:
        return self.image.functions[bisect_right(self._starts, address) - 1].name


@dataclass
class Trace:
    """A stretch of execution. Its length is its number of instructions."""

    machine: Machine
    blocks: list[Block]

    def __len__(self) -> int:
        return sum(map(self.machine.length, self.blocks))

    def _entry(self, *functions: str) -> int | None:
        entries = {self.machine.image.address[function] for function in functions}
        return next((i for i, (address, _) in enumerate(self.blocks) if address in entries), None)

    def _first_call(self, function: str) -> tuple[int, int]:
        entry = self._entry(function)
        if entry is None:
            raise WrongResult(f"{function} was not called")
        return_address = sum(self.blocks[entry - 1])
        return entry, [address for address, _ in self.blocks].index(return_address, entry)

    def after(self, function: str) -> "Trace":
        """From the first return of the function."""
        return Trace(self.machine, self.blocks[self._first_call(function)[1] :])

    def until(self, *functions: str) -> "Trace":
        """Up to the first entry of any of the functions, or to the end."""
        return Trace(self.machine, self.blocks[: self._entry(*functions)])

    def without(self, function: str) -> "Trace":
        """Less the first call of the function, and all that it calls."""
        entry, end = self._first_call(function)
        return Trace(self.machine, self.blocks[:entry] + self.blocks[end:])

    def profile(self) -> str:
        """The instructions in each function, and then the order in which they ran."""
        totals: Counter[str] = Counter()
        path: list[tuple[str, int]] = []
        for block in self.blocks:
            name, length = self.machine.function_at(block[0]), self.machine.length(block)
            totals[name] += length
            path.append((name, length + (path.pop()[1] if path and path[-1][0] == name else 0)))
        lines = [f"{count:6} {name}" for name, count in totals.most_common()]
        return "\n".join([*lines, "In order: " + ", ".join(f"{name} {n}" for name, n in path)])
