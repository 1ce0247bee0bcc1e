"""python-canopen drives examples/firmware on QEMU. The waits are limits on patience, not speed."""

import json
import queue
import struct
import subprocess
import time
from pathlib import Path

import canopen
import pytest

FIRMWARE = Path(__file__).resolve().parents[2] / "build" / "firmware" / "firmware.elf"
PATIENCE_S = 20
RANGE = 8192 * 4096
EMCY, TPDO_1, TPDO_2, SDO_REPLY, HEARTBEAT = 0x081, 0x181, 0x281, 0x581, 0x701


class Board:
    def __init__(self, qemu, network):
        self.qemu, self.network = qemu, network
        self.control("qmp_capabilities")
        devices = {device["label"]: device["filename"] for device in self.control("query-chardev")}
        terminal = devices["serial0"].removeprefix("pty:")
        network.connect(interface="slcan", channel=terminal, sleep_after_open=0)
        self.frames = {
            identifier: queue.Queue() for identifier in (EMCY, TPDO_1, TPDO_2, HEARTBEAT)
        }
        for identifier in self.frames:
            network.subscribe(identifier, lambda i, data, _: self.frames[i].put(bytes(data)))
        self.node = network.add_node(1, canopen.ObjectDictionary())
        self.node.sdo.RESPONSE_TIMEOUT = PATIENCE_S
        self.control("cont")
        wait_until(self.answers_guarding)
        self.read(0x1000)  # Answers that were still on their way come before this one.
        self.frames[HEARTBEAT] = queue.Queue()

    def answers_guarding(self):
        """QEMU may drop the UART's output until it notices the other end of the terminal."""
        self.network.send_message(HEARTBEAT, b"", remote=True)
        time.sleep(0.2)
        return not self.frames[HEARTBEAT].empty()

    def control(self, command):
        print(json.dumps({"execute": command}), file=self.qemu.stdin, flush=True)
        for line in self.qemu.stdout:
            if line.startswith(('{"return"', '{"error"')):
                return json.loads(line)["return"]
        raise AssertionError("QEMU has ended")

    def next_frame(self, identifier):
        return self.frames[identifier].get(timeout=PATIENCE_S)

    def await_boot_up(self):
        while self.next_frame(HEARTBEAT) != b"\0":
            pass

    def reset_chip(self):
        self.control("system_reset")
        self.await_boot_up()

    def read(self, index, subindex=0, layout="<I"):
        return struct.unpack(layout, self.node.sdo.upload(index, subindex))[0]

    def write(self, index, subindex, layout, value):
        self.node.sdo.download(index, subindex, struct.pack(layout, value))

    def position(self):
        """6004h, once the first sample after a start is in."""
        for _ in range(100):
            try:
                return self.read(0x6004)
            except canopen.SdoAbortedError as abort:
                assert abort.code == 0x08000024
        raise AssertionError("no sample arrives")

    def turn(self, step):
        """Turns the shaft some way, and leaves it at rest."""
        before = self.position()
        self.write(0x2000, 0, "<h", step)
        wait_until(lambda: self.position() != before)
        self.write(0x2000, 0, "<h", 0)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def board():
    command = ["qemu-system-arm", "-M", "microbit", "-nic", "none", "-display", "none", "-S"]
    command += ["-serial", "pty", "-qmp", "stdio", "-kernel", FIRMWARE]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as qemu:
        try:
            with canopen.Network() as network:
                yield Board(qemu, network)
        finally:
            qemu.kill()


def test_it_boots_with_no_error_and_says_what_it_is(board):
    assert board.read(0x1000) == 0x00020196
    assert board.node.sdo.upload(0x1008, 0) == b"cia406 micro:bit"
    assert board.read(0x1001, 0, "<B") == 0
    assert board.frames[EMCY].empty()


def test_a_preset_outlasts_a_reset_of_the_node_and_of_the_chip(board):
    board.turn(7)
    board.write(0x6003, 0, "<I", 123456)
    assert board.position() == 123456
    board.node.nmt.state = "RESET"
    board.await_boot_up()
    assert board.position() == 123456
    board.turn(-7)
    moved = board.position()
    assert moved != 123456 and (123456 - moved) % RANGE % 7 == 0
    board.reset_chip()
    assert board.position() == moved
    assert board.read(0x6003) == 123456


def test_only_saved_parameters_outlast_a_reset_of_the_chip(board):
    board.write(0x6001, 0, "<I", 3600)
    board.node.sdo.download(0x1010, 1, b"save")
    board.write(0x6001, 0, "<I", 360)
    board.reset_chip()
    assert board.read(0x6001) == 3600


def test_presets_go_on_when_the_flash_has_filled_and_is_erased(board):
    board.position()
    for preset in range(1, 300):  # At 16 bytes or more each, that is more than the 4 KiB.
        board.write(0x6003, 0, "<I", preset)
    board.reset_chip()
    assert board.position() == 299
    assert board.frames[EMCY].empty()


def test_a_sync_brings_the_position(board):
    board.turn(100)
    board.node.nmt.state = "OPERATIONAL"
    board.network.sync.transmit()
    assert board.next_frame(TPDO_2) == struct.pack("<I", board.position())


def test_the_hardware_timers_drive_heartbeat_event_timer_and_speed(board):
    board.write(0x2000, 0, "<h", -5)
    board.write(0x1017, 0, "<H", 20)
    assert [board.next_frame(HEARTBEAT) for _ in range(3)] == [b"\x7f"] * 3
    board.write(0x6200, 0, "<H", 20)
    board.node.nmt.state = "OPERATIONAL"
    wait_until(lambda: board.next_frame(TPDO_1) != board.next_frame(TPDO_1))
    wait_until(lambda: board.read(0x6030, 1, "<h") < 0)


def test_lines_that_are_no_frames_are_ignored(board):
    replies = queue.Queue()
    board.network.subscribe(SDO_REPLY, lambda _, data, __: replies.put(bytes(data)))
    request = "t60184000100000000000"
    bad = ["", "t", request[:-1], request + "0", request * 3, request[:-1] + "G", "x" + request[1:]]
    bad += ["t6019" + "40" * 9, "tE018" + request[5:], "T20000601" + request[4:]]
    lines = [*bad, "t6018400c100000000000"]
    board.network.bus.serialPortOrig.write("".join(f"{line}\r" for line in lines).encode())
    assert replies.get(timeout=PATIENCE_S) == bytes.fromhex("4b0c100000000000")
