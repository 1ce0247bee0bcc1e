"""A scenario as steps for player.c, with a model of the position that follows the manual."""

import struct
from dataclasses import dataclass, field

SAVE, LOAD = 0x65766173, 0x64616F6C
SINGLE_TURN, MULTI_TURN, TURN_COUNT, ABSOLUTE_LINEAR, MULTI_SENSOR = 1, 2, 3, 8, 10


@dataclass
class Script:
    """The steps, as the C initialisers that player.h describes."""

    steps: list[str] = field(default_factory=list)
    node_id: int = 1

    def step(self, operation: str, small: int = 0, index: int = 0, value: int = 0) -> None:
        operands = ", ".join(map(str, struct.pack("<BHQ", small, index, value % 2**64)))
        remark = f"{len(self.steps)}: {index:X}h {small} {value % 2**64:X}h"
        self.steps.append(f"{operation}, {operands}, /* {remark} */")

    def write(self, index: int, subindex: int, value: int) -> None:
        self.step("WRITE", subindex, index, value)

    def read(self, index: int, subindex: int, value: int) -> None:
        self.step("READ", subindex, index, value)

    def wait(self, microseconds: int) -> None:
        self.step("WAIT", value=microseconds)

    def send(self, identifier: int, data: bytes = b"") -> None:
        self.step("SEND", len(data), identifier, int.from_bytes(data, "little"))

    def expect(self, identifier: int, data: bytes) -> None:
        self.step("EXPECT", len(data), identifier, int.from_bytes(data, "little"))

    def expect_boot_up(self) -> None:
        self.expect(0x700 + self.node_id, b"\0")

    def sdo(self, request: bytes, reply: bytes) -> None:
        self.send(0x600 + self.node_id, request.ljust(8, b"\0"))
        self.expect(0x580 + self.node_id, reply.ljust(8, b"\0"))

    def upload(self, index: int, subindex: int, layout: str, value: int) -> None:
        address, data = struct.pack("<HB", index, subindex), struct.pack(layout, value)
        self.sdo(b"\x40" + address, bytes([0x53 - 4 * len(data)]) + address + data)

    def download(self, index: int, subindex: int, layout: str, value: int, abort: int = 0) -> None:
        address, data = struct.pack("<HB", index, subindex), struct.pack(layout, value)
        reply = (b"\x80" if abort else b"\x60") + address + struct.pack("<I", abort)
        self.sdo(bytes([0x33 - 4 * len(data)]) + address + data, reply)


class Rotary(Script):
    """A rotary encoder. Each move also checks the position."""

    def __init__(self, resolution: int, revolutions: int, kind: int = MULTI_TURN) -> None:
        super().__init__()
        self.resolution, self.revolutions, self.kind = resolution, revolutions, kind
        self.range = resolution * revolutions
        self.units, self.cycle, self.sign, self.offset, self.count = resolution, self.range, 1, 0, 0
        self.step("RESOLUTION", value=resolution)
        self.step("SIZE", value=revolutions)
        self.power_on()

    def power_on(self) -> None:
        self.step("POWER_ON", self.kind, 1)
        self.expect_boot_up()

    @property
    def position(self) -> int:
        return (self.sign * self.count * self.units // self.resolution + self.offset) % self.cycle

    def sample(self, count: int) -> None:
        self.count = count
        self.step(
            "SAMPLE", value=count % (self.resolution if self.kind == TURN_COUNT else self.range)
        )

    def move_to(self, count: int) -> None:
        self.sample(count)
        self.read(0x6008 if self.range > 2**32 else 0x6004, 0, self.position)

    def scale(self, units: int, total_range: int, reverse: bool = False) -> None:
        self.write(0x6000, 0, 4 | reverse)
        self.write(0x6001, 0, units)
        self.write(0x6002, 0, total_range)
        self.units, self.sign, self.offset = units, -1 if reverse else 1, 0
        self.cycle = min(total_range or self.range, units * self.revolutions)

    def preset(self, position: int) -> None:
        self.write(0x6009 if self.range > 2**32 else 0x6003, 0, position)
        self.offset += position - self.position
