"""The whole encoder on the emulated board, set up for a workload."""

import struct

from images import WHOLE, build
from machine import SCRATCH, Frame, Machine, Trace, WrongResult, expect, words
from model import Workload

NODE_ID = 1
MASTER_ID = 127
PENDING = 1
SAVE, LOAD = 0x65766173, 0x64616F6C
NMT, SYNC, TPDO_2 = 0x000, 0x080, 0x280 + NODE_ID
SDO_REQUEST, SDO_REPLY = 0x600 + NODE_ID, 0x580 + NODE_ID

# The benchmark's way in. These are linked only into the image that runs, beside the same objects.
PROBES = (
    "dictionary",
    "settle",
    "read_channel",
    "next_entry",
    "cia406_od_read",
    "cia406_od_write",
    "cia406_od_result",
    "cia406_motion_read",
    "cia406_encoder_preset",
)


def sdo(command: int, index: int, subindex: int, value: int = 0) -> bytes:
    return struct.pack("<BHBI", command, index, subindex, value)


def signed(word: int) -> int:
    """The INTEGER32 with the same bits."""
    return word - (word >> 31 << 32)


class Device:
    def __init__(self, workload: Workload) -> None:
        self.workload = workload
        self.channels = workload.channels or 1
        self.now_us = 2**32 - 2_000_000  # So that the clock wraps during every workload.
        block_size = 2048 * self.channels
        macros = [f"RESOLUTION={workload.resolution}", f"REVOLUTIONS={workload.revolutions}"]
        if workload.channels:
            macros += [f"CHANNELS={workload.channels}", f"BLOCK_SIZE={block_size}"]
        image = build((*WHOLE, "probes.c"), tuple(macros), PROBES)
        self.machine = Machine(image, block_size)
        self.encoder, self.node = image.address["encoder"], image.address["node"]
        self.od = self.machine.call("dictionary")

    def commission(self, count: int) -> None:
        """Boots with every shaft at `count`, stores the parameters, and enters operational."""
        self.wait(0)
        expect("start", self.machine.call("start"), 1)
        self.settle()
        expect("boot-up", self.take_sent(), [(0x700 + NODE_ID, b"\0")])
        self.write(0x6001, 0, self.workload.units_per_revolution)
        self.write(0x6002, 0, self.workload.total_range)
        for channel in range(self.channels):
            self.sample(channel, count)
            self._place_cams_and_area(channel + 1)
        self.write(0x1010, 1, SAVE)
        for channel in {0, self.channels - 1}:
            position = words(self.workload.position(count))
            self._finish(
                "preset",
                self.machine.call("cia406_encoder_preset", self.encoder, channel, *position),
            )
        self.exchange(NMT, bytes([1, NODE_ID]))

    def _place_cams_and_area(self, subindex: int) -> None:
        for cam, (low, high) in enumerate(self.workload.cams):
            self.write(0x6310 + cam, subindex, signed(low))
            self.write(0x6320 + cam, subindex, signed(high))
            self.write(0x6330 + cam, subindex, self.workload.hysteresis)
        self.write(0x6301, subindex, 0xFF)
        self.write(0x6401, subindex, self.workload.area[0])
        self.write(0x6402, subindex, signed(self.workload.area[1]))

    def _finish(self, what: str, result: int) -> None:
        if result == PENDING:
            self.settle()
            result = self.machine.call("cia406_od_result", self.od)
        expect(what, hex(result), hex(0))

    def wait(self, microseconds: int) -> None:
        self.now_us = (self.now_us + microseconds) % 2**32
        self.machine.set("clock_us", self.now_us)

    def settle(self) -> None:
        """Runs the node until it may sleep."""
        if not self.machine.call("settle"):
            raise WrongResult("the node never comes to rest")

    def take_sent(self) -> list[Frame]:
        sent, self.machine.sent = self.machine.sent, []
        return sent

    def exchange(self, identifier: int, data: bytes) -> list[Frame]:
        self.machine.deliver(identifier, data)
        self.settle()
        return self.take_sent()

    def trace_process(self) -> tuple[int, Trace]:
        return self.machine.trace("cia406_node_process", self.node)

    def sample(self, channel: int, count: int) -> Trace:
        raw = words(count % self.workload.sensor_range)
        taken, trace = self.machine.trace(
            "cia406_encoder_sample", self.encoder, channel, *raw, self.now_us
        )
        expect("sample taken", taken, 1)
        return trace

    def report(self, channel: int) -> tuple[int, ...]:
        """The position, the state of the cams and the state of the work area."""
        expect("reading the channel", self.machine.call("read_channel", channel, SCRATCH), 1)
        return self.machine.scratch(3)

    def speed(self, channel: int) -> tuple[int, Trace]:
        speed, trace = self.machine.trace("cia406_motion_read", self.encoder, channel, 1)
        return signed(speed), trace

    def read(self, index: int, subindex: int) -> int:
        result = self.machine.call("cia406_od_read", self.od, index, subindex, SCRATCH)
        expect(f"read of {index:04X}h:{subindex}", hex(result), hex(0))
        return self.machine.scratch(1)[0]

    def write(self, index: int, subindex: int, value: int) -> None:
        result = self.machine.call("cia406_od_write", self.od, index, subindex, 0, *words(value))
        self._finish(f"write of {index:04X}h:{subindex}", result)
