"""Finds the deepest stack, by watching the stack pointer through a tour of every service."""

import struct
from dataclasses import dataclass

from device import LOAD, MASTER_ID, NMT, NODE_ID, SAVE, SDO_REPLY, SDO_REQUEST, SYNC, TPDO_2, sdo
from images import WHOLE, build
from machine import Block, Frame, Machine, WrongResult, expect
from model import Workload
from samples import commissioned, first_count

LSS_REQUEST, LSS_REPLY = 0x7E5, 0x7E4
EMCY = 0x080 + NODE_ID
REMOTE = 0x40000000
BOOT_UP = 0x700 + NODE_ID, b"\0"
START, STOP, RESET_NODE, RESET_COMMUNICATION = 0x01, 0x02, 0x81, 0x82


def growth(machine: Machine, block: Block) -> int:
    """The bytes that a block's PUSH and SUB SP instructions take."""
    total = 0
    for opcode in machine.opcodes(block):
        if opcode & 0xFE00 == 0xB400:
            total += 4 * (opcode & 0x1FF).bit_count()
        elif opcode & 0xFF80 == 0xB080:
            total += 4 * (opcode & 0x7F)
        elif opcode & 0xFF87 == 0x4485:
            raise WrongResult(f"{machine.function_at(block[0])} has a frame of over 508 bytes")
    return total


@dataclass
class Deepest:
    """A chain of calls: each function, and the depth of the stack inside it."""

    chain: list[tuple[str, int]]
    not_reached: list[str]

    def __len__(self) -> int:
        return self.chain[-1][1]

    def profile(self) -> str:
        depths = [0] + [depth for _, depth in self.chain]
        lines = [f"{depth - depths[i]:6} {name}" for i, (name, depth) in enumerate(self.chain)]
        return "\n".join([*lines, "Not reached: " + (", ".join(self.not_reached) or "nothing")])


class Tour:
    """Drives the firmware's own main loop, from the bus and the board alone."""

    def __init__(self) -> None:
        self.device = commissioned(Workload())
        self.machine = self.device.machine
        self.count = first_count(self.device.workload)
        self.growths: dict[Block, int] = {}
        self.calls: list[tuple[int, int]] = []
        self.deepest = [(0, 0)]
        self.machine.on_block = self._watch

    def _watch(self, block: Block) -> None:
        grows = self.growths.get(block)
        if grows is None:
            grows = self.growths[block] = growth(self.machine, block)
        if grows:
            depth = self.machine.stack_depth()
            while self.calls and self.calls[-1][1] > depth:
                self.calls.pop()
            self.calls.append((block[0], depth + grows))
            if depth + grows > self.deepest[-1][1]:
                self.deepest = list(self.calls)

    def run(self, wait_us: int = 100, move: int = 0) -> list[Frame]:
        self.device.wait(wait_us)
        self.count += move
        self.machine.set("sensor", self.count % self.device.workload.sensor_range)
        for _ in range(100_000):
            self.machine.call("run_once", watched=True)
            if self.machine.get("sleep_us"):
                return self.device.take_sent()
        raise WrongResult("the node never comes to rest")

    def send(self, identifier: int, data: bytes = b"") -> list[Frame]:
        self.machine.deliver(identifier, data)
        return self.run()

    def ask(self, request: bytes) -> bytes:
        replies = [data for sender, data in self.send(SDO_REQUEST, request) if sender == SDO_REPLY]
        expect(f"replies to {request.hex()}", len(replies), 1)
        return replies[0]

    def write(self, index: int, subindex: int, value: int) -> None:
        expect("reply", self.ask(sdo(0x22, index, subindex, value)), sdo(0x60, index, subindex))

    def nmt(self, command: int) -> list[Frame]:
        return self.send(NMT, bytes([command, NODE_ID]))

    def power_on(self) -> list[Frame]:
        self.machine.power_on()
        expect("start", self.machine.call("start", watched=True), 1)
        return self.run()

    def every_entry(self) -> None:
        """Reads each entry and writes it back, which reaches the handler of every object."""
        while entry := self.machine.call("next_entry"):
            reply = self.ask(sdo(0x40, entry >> 8, entry & 0xFF))
            self.ask(sdo(0x22, entry >> 8, entry & 0xFF)[:4] + reply[4:])

    def segments(self) -> None:
        self.ask(sdo(0x40, 0x1008, 0))
        expect("name", self.ask(sdo(0x60, 0, 0))[1:], b"Encoder")
        for index, value in ((0x6001, 3000), (0x6003, 77), (0x6001, 3600)):
            self.ask(sdo(0x21, index, 0, 4))
            expect("segment", self.ask(struct.pack("<BI3x", 0x07, value))[0], 0x20)
        self.ask(sdo(0x40, 0x1008, 0))
        expect("timeout", self.run(1_100_000), [(SDO_REPLY, sdo(0x80, 0x1008, 0, 0x05040000))])

    def tpdos(self) -> None:
        self.write(0x1801, 1, 1 << 31 | TPDO_2)
        self.write(0x1A01, 0, 0)
        for subindex, entry in enumerate((0x60040020, 0x60300110, 0x63000108, 0x64000108), 1):
            self.write(0x1A01, subindex, entry)
        self.write(0x1A01, 0, 4)
        self.write(0x1801, 1, TPDO_2)
        self.write(0x6200, 0, 100)
        for kind in (0, 252, 253, 254, 1):
            self.write(0x1801, 2, kind)
            sent = self.nmt(STOP) + self.nmt(START) + self.run(170_000, 7000) + self.send(SYNC)
            sent += self.send(REMOTE | TPDO_2) + self.run(170_000, 7000)
            expect(f"TPDO of type {kind}", {len(data) for i, data in sent if i == TPDO_2}, {8})
        self.ask(sdo(0x40, 0x6030, 1))
        self.machine.deliver(SYNC, b"")
        self.run(170_000, self.device.workload.sensor_range // 3)

    def errors(self) -> None:
        for register, value in (("sensor_fault", 1), ("bus_state", 1), ("bus_state", 2)):
            self.machine.set(register, value)
            sent = self.run()
            self.machine.set(register, 0)
            expect(f"EMCY of {register} {value}", EMCY in dict(sent + self.run()), True)
        self.write(0x100C, 0, 10)
        self.write(0x100D, 0, 1)
        self.send(REMOTE | 0x700 + NODE_ID)
        expect("life guarding", EMCY in dict(self.run(50_000)), True)
        self.write(0x1017, 0, 1000)
        self.write(0x1016, 1, MASTER_ID << 16 | 10)
        self.send(0x700 + MASTER_ID, b"\x05")
        expect("heartbeat consumer", EMCY in dict(self.run(50_000)), True)
        self.send(0x700 + MASTER_ID, b"\x05")
        self.write(0x1003, 0, 0)

    def lss(self) -> None:
        fastscan = struct.pack("<BIBBB", 0x51, 0, 0x80, 0, 0)
        selection = [struct.pack("<BI", 0x40 + part, part + 1) for part in range(4)]
        identification = [struct.pack("<BI", 0x46 + i, n) for i, n in enumerate((1, 2, 3, 3, 4, 4))]
        configuration = [b"\x5a", b"\x5e", b"\x11\xff", b"\x13\x00\x03", b"\x17", b"\x15\x01"]
        sent = []
        for request in [*identification, *selection, *configuration]:
            sent += self.send(LSS_REQUEST, request.ljust(8, b"\0"))
        expect("LSS store", (LSS_REPLY, b"\x17" + bytes(7)) in sent, True)
        self.run(2000)
        self.run(2000)
        expect("boot with no node-ID", self.power_on(), [])
        expect("fastscan", self.send(LSS_REQUEST, fastscan), [(LSS_REPLY, b"\x4f" + bytes(7))])
        for request in (b"\x4c", b"\x04\x01", bytes([0x11, NODE_ID]), b"\x17", b"\x04\x00"):
            sent = self.send(LSS_REQUEST, request.ljust(8, b"\0"))
        expect("boot with a node-ID", BOOT_UP in sent, True)

    def store(self) -> None:
        erases = self.machine.erases
        for value in range(1, 20):
            self.write(0x6330, 1, value)
            self.write(0x1010, 1, SAVE)
            if self.machine.erases > erases:
                break
        expect("compaction", self.machine.erases > erases, True)
        self.write(0x6003, 0, 5)
        for _ in range(10):
            self.run(360_000_000)
        for command in (RESET_COMMUNICATION, RESET_NODE):
            expect("boot-up", BOOT_UP in self.nmt(command), True)
        expect("boot-up", BOOT_UP in self.power_on(), True)
        self.write(0x6000, 0, 5)
        self.write(0x1011, 1, LOAD)
        expect("boot-up", BOOT_UP in self.nmt(RESET_NODE), True)
        for start in (0, len(self.machine.flash) // 2):
            self.machine.flash[start + 20] ^= 0x55
        expect("damage reported", EMCY in dict(self.power_on()), True)
        self.write(0x1010, 1, SAVE)


def figure() -> dict[str, Deepest]:
    tour = Tour()
    for part in (tour.every_entry, tour.segments, tour.tpdos, tour.errors, tour.lss, tour.store):
        part()
    name = tour.machine.function_at
    reached = {name(address) for address, _ in tour.growths} | {"main"}
    linked = {function.name for function in build(WHOLE).functions if function.size}
    linked &= {name(function.address) for function in tour.machine.image.functions}
    chain = [(name(address), depth) for address, depth in tour.deepest]
    return {"stack_bytes": Deepest(chain, sorted(linked - reached))}
